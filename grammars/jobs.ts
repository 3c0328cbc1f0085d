const NOTEBOOK = `notebook_path = '<notebook-path>'
with_runtime = WITH RUNTIME '<runtime-name>'
with_parameters = WITH PARAMETERS <json>`;

const NOTEBOOK_ARGUMENTS = `* \`<notebook-path>\`: a notebook in the shared space.
* \`<runtime-name>\`: one of \`SHOW JOB RUNTIMES\`.
* \`<json>\`: an object of strings, numbers and booleans. A number's type follows how it is written: \`1\` is an
  integer and \`1.0\` a float.`;

const TARGET_REMARK = `* After \`USE CLUSTER\` or \`USE WORKSPACE\`, the job connects there, to this connection's current database.
* Otherwise it connects to a database only if \`SINGLESTOREDB_DEFAULT_DATABASE\` is set. Its target is then the first
  that is set of \`SINGLESTOREDB_VIRTUAL_WORKSPACE\`, \`SINGLESTOREDB_WORKSPACE\` and \`SINGLESTOREDB_CLUSTER\`.`;

const JOB_ID = `job_id = '<job-id>'`;
const JOB_IDS = `job_ids = '<job-id>',...`;

export const SCHEDULE_JOB = `
SCHEDULE JOB USING NOTEBOOK notebook_path with_mode
    [ create_snapshot ]
    [ with_runtime ]
    [ with_name ]
    [ with_description ]
    [ execute_every ]
    [ start_at ]
    [ resume_target ]
    [ with_parameters ];

${NOTEBOOK}
with_mode = WITH MODE '<mode>'
create_snapshot = CREATE SNAPSHOT
with_name = WITH NAME '<job-name>'
with_description = WITH DESCRIPTION '<description>'
execute_every = EXECUTE EVERY _amount _unit
_amount = <integer>
_unit = { MINUTES | HOURS | DAYS | MINUTE | HOUR | DAY }
start_at = START AT '<yyyy-MM-dd HH:mm:ss>'
resume_target = RESUME TARGET

Description
-----------
Schedules a notebook to run later, once or at an interval. This is a preview command.

Arguments
---------
${NOTEBOOK_ARGUMENTS}
* \`<mode>\`: \`Once\` or \`Recurring\`, in any case. \`Recurring\` needs \`EXECUTE EVERY\`.

Remarks
-------
* Column: \`JobID\`. Keep it, because the service cannot list jobs.
* \`START AT\` is in UTC unless the time has an offset.
* \`CREATE SNAPSHOT\` saves a copy of the notebook, with its output, after each run.
${TARGET_REMARK}
* \`RESUME TARGET\` wakes a suspended target before each run.

Examples
--------
Refresh a report every six hours::

    SCHEDULE JOB USING NOTEBOOK 'nightly.ipynb' WITH MODE 'Recurring'
        EXECUTE EVERY 6 HOURS START AT '2031-03-01 04:00:00'
        WITH NAME 'sales-report' WITH PARAMETERS {"region": "emea", "days": 7};
`;

export const RUN_JOB = `
RUN JOB USING NOTEBOOK notebook_path [ with_runtime ] [ with_parameters ];

${NOTEBOOK}

Description
-----------
Starts one run of a notebook now, and returns without waiting for it.

Arguments
---------
${NOTEBOOK_ARGUMENTS}

Remarks
-------
* Column: \`JobID\`, to give to \`WAIT ON JOBS\`.
${TARGET_REMARK}

Examples
--------
Run a report for one region::

    RUN JOB USING NOTEBOOK 'nightly.ipynb' WITH PARAMETERS {"region": "apac", "threshold": 0.5};
`;

export const WAIT_ON_JOBS = `
WAIT ON JOBS job_ids [ with_timeout ];

${JOB_IDS}
with_timeout = WITH TIMEOUT _amount [ _unit ]
_amount = <integer>
_unit = { SECONDS | MINUTES | HOURS | SECOND | MINUTE | HOUR }

Description
-----------
Waits for jobs that run once.

Remarks
-------
* Column: \`Success\`. It is 1 when every job has completed. It is 0 as soon as one has failed, been cancelled or been
  dropped, or when the time is up.
* The time-out covers all the jobs together and is in seconds unless a unit follows. Without one the wait has no end.
* A recurring job is an error.

Examples
--------
Give a job a quarter of an hour::

    WAIT ON JOBS '5a4d0601-0000-4000-8000-000000000601' WITH TIMEOUT 15 MINUTES;
`;

export const SHOW_JOBS = `
SHOW JOBS job_ids [ <like> ] [ <where> ] [ <extended> ]
    [ <order-by> ] [ <limit> ];

${JOB_IDS}

Description
-----------
Describes the jobs with the given IDs, in that order.

Remarks
-------
* Columns: \`JobID\`, \`Name\`, \`CreatedAt\`, \`EnqueuedBy\`, \`CompletedExecutions\`, \`NotebookPath\`, \`DatabaseName\`,
  \`TargetID\`, \`TargetType\`.
* \`EXTENDED\` adds \`Description\`, \`TerminatedAt\`, \`CreateSnapshot\`, \`MaxDurationInMins\`, \`ExecutionIntervalInMins\`,
  \`Mode\`, \`StartAt\`, \`ResumeTarget\`.
* A dropped job is still shown, with its \`TerminatedAt\`.

Examples
--------
See a job's schedule::

    SHOW JOBS '5a4d0601-0000-4000-8000-000000000601' EXTENDED;
`;

export const SHOW_JOB_EXECUTIONS = `
SHOW JOB EXECUTIONS FOR job_id from_number to_number [ <where> ] [ <extended> ]
    [ <order-by> ] [ <limit> ];

${JOB_ID}
from_number = FROM <integer>
to_number = TO <integer>

Description
-----------
Lists a range of a job's runs. The first run is number 1.

Remarks
-------
* Columns: \`ExecutionID\`, \`ExecutionNumber\`, \`JobID\`, \`Status\`, \`ScheduledStartTime\`, \`StartedAt\`, \`FinishedAt\`.
  \`EXTENDED\` adds \`SnapshotNotebookPath\`.

Examples
--------
Find the failures among the first fifty runs::

    SHOW JOB EXECUTIONS FOR '5a4d0601-0000-4000-8000-000000000601' FROM 1 TO 50 WHERE Status = 'Failed';
`;

export const SHOW_JOB_PARAMETERS = `
SHOW JOB PARAMETERS FOR job_id [ <like> ] [ <where> ]
    [ <order-by> ] [ <limit> ];

${JOB_ID}

Description
-----------
Lists the parameters that a job passes to its notebook.

Remarks
-------
* Columns: \`Name\`, \`Value\`, \`Type\`.

Examples
--------
Check what a job was given::

    SHOW JOB PARAMETERS FOR '5a4d0601-0000-4000-8000-000000000601';
`;

export const SHOW_JOB_RUNTIMES = `
SHOW JOB RUNTIMES [ <like> ] [ <where> ]
    [ <order-by> ] [ <limit> ];

Description
-----------
Lists the containers that a job can run in.

Remarks
-------
* Columns: \`Name\`, \`Description\`.

Examples
--------
Look for one with a GPU::

    SHOW JOB RUNTIMES LIKE '%gpu%';
`;

export const DROP_JOBS = `
DROP JOBS job_ids;

${JOB_IDS}

Description
-----------
Ends jobs, so that they do not run again.

Remarks
-------
* Columns: \`JobID\`, \`Success\`, with one row for each ID.
* If any ID is unknown, no job is dropped.

Examples
--------
End a job::

    DROP JOBS '5a4d0601-0000-4000-8000-000000000601';
`;
