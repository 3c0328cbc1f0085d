import {
  COMPUTE_COLUMNS,
  COMPUTE_REMARKS,
  COMPUTE_SETTINGS,
  FIREWALL_REMARKS,
  FIREWALL_RULES,
  GROUP_ARGUMENTS,
  GROUP_SETTINGS,
  IN_PROJECT,
  KEPT_PASSWORD,
  MOVING,
  SIZE_ORDER,
  WAITING,
  WAITING_FOR_VALUES,
} from './shared.js';

const CLUSTER_RULES = `cluster_id = ID '<cluster-id>'
cluster_name = '<cluster-name>'`;

const CLUSTER = `cluster = { cluster_id | cluster_name }
${CLUSTER_RULES}`;

const SETTINGS = `${COMPUTE_SETTINGS}
using_scale_factor = { USING | WITH } SCALE FACTOR <number>
${GROUP_SETTINGS}`;

const SETTINGS_REMARKS = `${COMPUTE_REMARKS}
* \`USING SCALE FACTOR\` multiplies the compute by 1, 2 or 4.`;

export const SHOW_CLUSTERS = `
SHOW CLUSTERS [ <like> ] [ <where> ] [ <extended> ]
    [ <order-by> ] [ <limit> ];

Description
-----------
Lists the organization's clusters, without the terminated ones. Every workspace is a cluster too.

Remarks
-------
* Columns: \`Name\`, \`ID\`, \`Region\`, \`Size\`, \`State\`. \`EXTENDED\` adds \`Provider\`, \`Endpoint\`, \`DeploymentType\`,
  \`FirewallRanges\`, \`ProjectName\`, \`CreatedAt\`, \`TerminatedAt\`,
  ${COMPUTE_COLUMNS}, \`ExpiresAt\`, \`UpdateWindow\`, \`GroupID\`.
${SIZE_ORDER}
* A cluster that admits every address has the range \`0.0.0.0/0\`.
* The list can be a little behind a \`CREATE\` or a \`DROP\`.

Examples
--------
Find the running clusters that are above the smallest size::

    SHOW CLUSTERS WHERE State = 'ACTIVE' AND Size > 'S-00' ORDER BY Name;
`;

export const SHOW_CLUSTER_REGIONS = `
SHOW CLUSTER REGIONS [ <like> ] [ <where> ] [ <order-by> ] [ <limit> ];

Description
-----------
Lists the cloud regions that can hold a cluster.

Remarks
-------
* Columns: \`Name\`, \`Provider\`, \`RegionName\`, which is the provider's code for it.

Examples
--------
List one provider's regions::

    SHOW CLUSTER REGIONS WHERE Provider = 'AWS' ORDER BY RegionName;
`;

export const CREATE_CLUSTER = `
CREATE CLUSTER [ if_not_exists ] cluster_name
    in_region
    [ using_provider ]
    [ in_project ]
    [ with_size ]
    [ using_scale_factor ]
    [ auto_suspend ]
    [ enable_kai ]
    [ with_cache_config ]
    [ with_firewall_ranges ]
    [ allow_all_traffic ]
    [ with_update_window ]
    [ expires_at ]
    [ wait_on_active ];

if_not_exists = IF NOT EXISTS
cluster_name = '<cluster-name>'
in_region = IN REGION '<cluster-region>'
using_provider = { USING | WITH } PROVIDER '<provider>'
${IN_PROJECT}
${SETTINGS}
enable_kai = ENABLE KAI

Description
-----------
Creates a cluster, in a new group of its own.

Arguments
---------
* \`<cluster-name>\`: 1 to 32 lower-case letters, digits and hyphens, with no hyphen at either end.
* \`<cluster-region>\`: a \`Name\` or a \`RegionName\` from \`SHOW CLUSTER REGIONS\`, in any case.
* \`<provider>\`: \`AWS\`, \`GCP\` or \`Azure\`. It is needed only where several have the region.
* \`<size>\`: \`S-00\`, which is the default, \`S-0\`, \`S-1\`, \`S-2\` and so on.
${GROUP_ARGUMENTS}

Remarks
-------
* Columns: \`Name\`, \`ID\`, \`Endpoint\`, \`AdminPassword\`. There is no endpoint until the cluster is active.
* The service makes the password of the SQL user \`admin\`, and it can never be read again. \`ALTER USER\` changes it.
${KEPT_PASSWORD}
* Without \`IN PROJECT\`, the project is that of the last \`USE CLUSTER\`, else of the cluster in
  \`SINGLESTOREDB_WORKSPACE\`, else the organization's only one.
* Nobody can connect until there are firewall ranges or \`ALLOW ALL TRAFFIC\`.
* With \`IF NOT EXISTS\`, a cluster that has the name already is left as it is, and there is no result. One that is still
  pending is waited for.
${SETTINGS_REMARKS}
* \`ENABLE KAI\` turns on the MongoDB-compatible API.
* The service is known to ignore \`WITH UPDATE WINDOW\`. A warning says when it has.
${WAITING_FOR_VALUES}
${WAITING}

Examples
--------
Start a small cluster for one office, which deletes itself after eight hours::

    CREATE CLUSTER IF NOT EXISTS trial IN REGION 'us-east-1' IN PROJECT ID '5a4d0701-0000-4000-8000-000000000701'
        WITH FIREWALL RANGES '192.0.2.0/24' EXPIRES AT '8h' WAIT ON ACTIVE;
`;

export const ALTER_CLUSTER = `
ALTER CLUSTER cluster
    [ with_size ]
    [ using_scale_factor ]
    [ { auto_suspend | disable_auto_suspend } ]
    [ with_cache_config ]
    [ { with_firewall_ranges | allow_all_traffic | deny_all_traffic } ]
    [ add_firewall_ranges ]
    [ drop_firewall_ranges ]
    [ with_update_window ]
    [ expires_at ]
    [ wait_on_active ];

${CLUSTER}
${SETTINGS}
disable_auto_suspend = DISABLE AUTO SUSPEND
${FIREWALL_RULES}

Description
-----------
Changes the settings that it names, and leaves the cluster's other settings alone.

Arguments
---------
* \`<size>\`: \`S-00\`, \`S-0\`, \`S-1\`, \`S-2\` and so on.
${GROUP_ARGUMENTS}

Remarks
-------
${SETTINGS_REMARKS}
* The size, the scale factor and the cache are sent together, so a change of one first waits for a pending cluster or an
  earlier resize. A resize from another program that does not show yet is overwritten. A suspended cluster is refused.
${FIREWALL_REMARKS}
* The firewall may be that of the group's other clusters too.
* The service is known to ignore \`WITH UPDATE WINDOW\` and \`EXPIRES AT\` here, so each raises a warning.
  \`ALTER WORKSPACE GROUP\` can set them.
${WAITING_FOR_VALUES}
${WAITING}

Examples
--------
Grow a cluster for a busy day::

    ALTER CLUSTER reporting WITH SIZE 'S-4' DISABLE AUTO SUSPEND WAIT ON ACTIVE;

Admit one more host::

    ALTER CLUSTER reporting ADD FIREWALL RANGES '203.0.113.8';
`;

export const SUSPEND_CLUSTER = `
SUSPEND CLUSTER cluster [ wait_on_suspended ];

${CLUSTER}
wait_on_suspended = WAIT ON SUSPENDED

Description
-----------
Stops a cluster's compute until it is resumed. Its data stays.

Remarks
-------
${WAITING}

Examples
--------
Stop a cluster for the night::

    SUSPEND CLUSTER reporting WAIT ON SUSPENDED;
`;

export const RESUME_CLUSTER = `
RESUME CLUSTER cluster [ disable_auto_suspend ] [ wait_on_resumed ];

${CLUSTER}
disable_auto_suspend = DISABLE AUTO SUSPEND
wait_on_resumed = WAIT ON RESUMED

Description
-----------
Starts a suspended cluster again.

Remarks
-------
* \`DISABLE AUTO SUSPEND\` keeps it running from then on.
${WAITING}

Examples
--------
Wake a cluster, and return when it is active::

    RESUME CLUSTER archive WAIT ON RESUMED;
`;

export const DROP_CLUSTER = `
DROP CLUSTER [ if_exists ] cluster [ wait_on_terminated ];

if_exists = IF EXISTS
${CLUSTER}
wait_on_terminated = WAIT ON TERMINATED

Description
-----------
Terminates a cluster. If it is the last of its group, as one from \`CREATE CLUSTER\` is, this deletes the group and all
of its data, which cannot be undone.

Remarks
-------
* \`EXPLAIN DROP CLUSTER\` warns when the data would go, and the shell's question says so too.
* \`IF EXISTS\` passes over a cluster that is missing or already terminated, but not a name that several clusters share.
${WAITING}

Examples
--------
Remove a cluster if it is there::

    DROP CLUSTER IF EXISTS trial WAIT ON TERMINATED;
`;

export const USE_CLUSTER = `
USE CLUSTER cluster [ with_database ];

cluster = { cluster_id | cluster_name | @@CURRENT }
${CLUSTER_RULES}
with_database = WITH DATABASE '<database-name>'

Description
-----------
Reconnects this connection to an active cluster, with the same credentials. Later Stage commands use its Stage.

Remarks
-------
${MOVING}
* \`USE cluster\` with nothing after it goes to the server, and selects the database of that name.

Examples
--------
Move to another cluster::

    USE CLUSTER reporting;
`;
