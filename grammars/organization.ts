const IN_GROUP = `in_group = IN GROUP { group_id | group_name }
group_id = ID '<group-id>'
group_name = '<group-name>'`;

const PERIOD = `from_time = FROM '<start-time>'
to_time = TO '<end-time>'`;

const PERIOD_ARGUMENTS = `* \`<start-time>\`, \`<end-time>\`: \`2031-03-01\` or \`2031-03-01 10:00:00\`, in UTC unless an offset follows.
  A date alone is the midnight that starts it.`;

export const SHOW_ORGANIZATION = `
SHOW ORGANIZATION [ <like> ] [ <where> ];

Description
-----------
Shows the organization that the token acts for.

Remarks
-------
* Columns: \`Name\`, \`ID\`, \`FirewallRanges\`.
* The ranges are the addresses that may call the Management API.

Examples
--------
Check whose resources you are about to change::

    SHOW ORGANIZATION;
`;

export const SHOW_BILLING_USAGE = `
SHOW BILLING USAGE [ from_time ] [ to_time ]
    [ with_metric ] [ aggregate_by ]
    [ <like> ] [ <where> ] [ <extended> ]
    [ <order-by> ] [ <limit> ];

${PERIOD}
with_metric = WITH METRIC '<metric>'
aggregate_by = AGGREGATE BY { HOUR | DAY | MONTH }

Description
-----------
Lists the compute and storage that each resource used.

Arguments
---------
${PERIOD_ARGUMENTS}
* \`<metric>\`: \`ComputeCredit\` or \`StorageAvgByte\`. Without it, both are listed.

Remarks
-------
* Columns: \`Metric\`, \`ResourceName\`, \`ResourceType\`, \`StartTime\`, \`EndTime\`, \`Value\`. \`EXTENDED\` adds
  \`ResourceID\`, \`OwnerID\`, \`Description\`.
* The period ends now and starts with the month of its end, unless you say otherwise. A row covers a day by default.
* \`LIKE\` tests \`ResourceName\`.

Examples
--------
Find the costliest days of a quarter::

    SHOW BILLING USAGE FROM '2026-01-01' TO '2026-04-01' WITH METRIC ComputeCredit
        ORDER BY Value DESC LIMIT 10;
`;

export const SHOW_AUDIT_LOGS = `
SHOW AUDIT LOGS [ from_time ] [ to_time ]
    [ in_group ]
    [ <like> ] [ <where> ] [ <extended> ]
    [ <order-by> ] [ <limit> ];

${PERIOD}
${IN_GROUP}

Description
-----------
Lists what was done in the organization, or in one workspace group, and by whom.

Arguments
---------
${PERIOD_ARGUMENTS}

Remarks
-------
* Columns: \`CreatedAt\`, \`Type\`, \`UserEmail\`, \`Source\`, \`Reason\`. \`EXTENDED\` adds \`ID\`, \`UserID\`,
  \`UserType\`, \`WorkspaceID\`, \`Error\`, \`Labels\`, \`Attributes\`.
* Reading stops once \`LIMIT\` rows match. \`ORDER BY\` needs the whole period, so give \`FROM\` when the log is long.
* A service without API v1 takes a group only by ID, and gives the events of its clusters.
* \`LIKE\` tests \`Reason\`.

Examples
--------
Show the latest events::

    SHOW AUDIT LOGS FROM '2026-01-01' ORDER BY CreatedAt DESC LIMIT 20;
`;

export const SHOW_CLOUD_FUNCTIONS = `
SHOW CLOUD FUNCTIONS [ <like> ] [ <where> ] [ <extended> ]
    [ <order-by> ] [ <limit> ];

Description
-----------
Lists the organization's cloud functions.

Remarks
-------
* Columns: \`Name\`, \`ID\`, \`Status\`, \`Endpoint\`. \`EXTENDED\` adds \`Description\`, \`CreatedBy\`, \`CreatedAt\`,
  \`LastUpdatedAt\`.

Examples
--------
Find the functions that need attention::

    SHOW CLOUD FUNCTIONS WHERE Status NOT IN ('Active', 'Idle');
`;
