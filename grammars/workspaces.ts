import {
  COMPUTE_COLUMNS,
  COMPUTE_REMARKS,
  COMPUTE_SETTINGS,
  FIREWALL_REMARKS,
  FIREWALL_RULES,
  GROUP_ARGUMENTS,
  GROUP_SETTINGS,
  IN_V2,
  KEPT_PASSWORD,
  MOVING,
  SIZE_ORDER,
  WAITING,
  WAITING_FOR_VALUES,
} from './shared.js';

const GROUP_RULES = `group_id = ID '<group-id>'
group_name = '<group-name>'`;

const IN_GROUP = `in_group = IN GROUP { group_id | group_name }
${GROUP_RULES}`;

const WORKSPACE_RULES = `workspace_id = ID '<workspace-id>'
workspace_name = '<workspace-name>'
${IN_GROUP}`;

const WORKSPACE = `workspace = { workspace_id | workspace_name }
${WORKSPACE_RULES}`;

const PASSWORD_AND_SETTINGS = `with_password = WITH PASSWORD '<password>'!
${GROUP_SETTINGS}
wait_on_active = WAIT ON ACTIVE`;

const PASSWORD_AND_ARGUMENTS = `* \`<password>\`: for the SQL user \`admin\`. It needs 14 or more characters, among them both cases, a digit and a symbol.
${GROUP_ARGUMENTS}`;

const DEFAULT_GROUP = `* Without \`IN GROUP\`, the group is that of the last \`USE WORKSPACE\`, or else \`SINGLESTOREDB_WORKSPACE_GROUP\`.`;

const ANY_GROUP = `${DEFAULT_GROUP}
  With neither, the name is looked for in every group, and only one workspace may have it.`;

export const SHOW_REGIONS = `
SHOW REGIONS [ <like> ] [ <where> ] [ <order-by> ] [ <limit> ];

Description
-----------
Lists the cloud regions that can hold a workspace group.

Remarks
-------
* Columns: \`Name\`, \`ID\`, \`Provider\`.
${IN_V2} \`SHOW CLUSTER REGIONS\`.

Examples
--------
List one provider's regions in the United States::

    SHOW REGIONS LIKE 'US %' WHERE Provider = 'AWS' ORDER BY Name;
`;

export const SHOW_WORKSPACE_GROUPS = `
SHOW WORKSPACE GROUPS [ <like> ] [ <where> ] [ <extended> ]
    [ <order-by> ] [ <limit> ];

Description
-----------
Lists the organization's workspace groups.

Remarks
-------
* Columns: \`Name\`, \`ID\`, \`Region\`, \`FirewallRanges\`. \`EXTENDED\` adds \`CreatedAt\`, \`TerminatedAt\`, \`State\`,
  \`ExpiresAt\`, \`UpdateWindow\`, \`DeploymentType\`.
* A group that admits every address has the range \`0.0.0.0/0\`.
${IN_V2} \`SHOW CLUSTERS\`.

Examples
--------
Show the five newest groups::

    SHOW WORKSPACE GROUPS EXTENDED ORDER BY CreatedAt DESC LIMIT 5;
`;

export const SHOW_WORKSPACES = `
SHOW WORKSPACES
    [ { in_group | in_all_groups } ]
    [ <like> ] [ <where> ] [ <extended> ] [ <order-by> ] [ <limit> ];

${IN_GROUP}
in_all_groups = IN ALL GROUPS

Description
-----------
Lists the workspaces of one group, or of all groups.

Remarks
-------
* Columns: \`Name\`, \`ID\`, \`Size\`, \`State\`. \`EXTENDED\` adds \`Endpoint\`, \`CreatedAt\`, \`TerminatedAt\`,
  ${COMPUTE_COLUMNS}.
* \`IN ALL GROUPS\` adds \`GroupName\` and \`GroupID\` as the last columns. It reads eight groups at a time, and fails if
  any of them cannot be read.
${DEFAULT_GROUP}
  With neither, it lists all groups.
${SIZE_ORDER}
${IN_V2} \`SHOW CLUSTERS\`.

Examples
--------
Find the running workspaces that are above the smallest size::

    SHOW WORKSPACES IN ALL GROUPS WHERE State = 'ACTIVE' AND Size > 'S-00' ORDER BY Size DESC;
`;

export const CREATE_WORKSPACE_GROUP = `
CREATE WORKSPACE GROUP [ if_not_exists ] group_name
    in_region
    [ with_password ]
    [ expires_at ]
    [ with_firewall_ranges ]
    [ with_backup_bucket_kms_key_id ]
    [ with_data_bucket_kms_key_id ]
    [ with_smart_dr ]
    [ allow_all_traffic ]
    [ with_update_window ]
    [ wait_on_active ];

if_not_exists = IF NOT EXISTS
group_name = '<group-name>'
in_region = IN REGION { region_id | region_name }
region_id = ID '<region-id>'
region_name = '<region-name>'
${PASSWORD_AND_SETTINGS}
with_backup_bucket_kms_key_id = WITH BACKUP BUCKET KMS KEY ID '<key-id>'
with_data_bucket_kms_key_id = WITH DATA BUCKET KMS KEY ID '<key-id>'
with_smart_dr = WITH SMART DR

Description
-----------
Creates a workspace group.

Arguments
---------
* \`<region-name>\`: a name from \`SHOW REGIONS\`.
${PASSWORD_AND_ARGUMENTS}
* \`<key-id>\`: your own key for encrypting the backup or data bucket.

Remarks
-------
* Columns: \`ID\`, \`AdminPassword\`.
* When you give no password, or one that is too weak, the service makes one. It is in \`AdminPassword\`, and can never
  be read again.
* Nobody can connect until there are firewall ranges or \`ALLOW ALL TRAFFIC\`.
* With \`IF NOT EXISTS\`, a group that has the name already is left as it is and its ID is returned. One that is
  still pending is waited for.
${WAITING_FOR_VALUES}
${WAITING}
${KEPT_PASSWORD}
${IN_V2} \`CREATE CLUSTER\`.

Examples
--------
Create a group for one office that deletes itself after eight hours::

    CREATE WORKSPACE GROUP 'trial' IN REGION 'US East 1 (N. Virginia)'
        WITH FIREWALL RANGES '192.0.2.0/24' EXPIRES AT '8h';
`;

export const ALTER_WORKSPACE_GROUP = `
ALTER WORKSPACE GROUP group
    [ with_name ]
    [ with_password ]
    [ expires_at ]
    [ { with_firewall_ranges | allow_all_traffic | deny_all_traffic } ]
    [ add_firewall_ranges ]
    [ drop_firewall_ranges ]
    [ with_update_window ]
    [ wait_on_active ];

group = { group_id | group_name }
${GROUP_RULES}
with_name = WITH NAME '<new-name>'
${PASSWORD_AND_SETTINGS}
${FIREWALL_RULES}

Description
-----------
Changes the settings that it names, and leaves the group's other settings alone.

Arguments
---------
${PASSWORD_AND_ARGUMENTS}

Remarks
-------
${FIREWALL_REMARKS}
${WAITING_FOR_VALUES}
${WAITING}
${IN_V2} \`ALTER CLUSTER\`.

Examples
--------
Admit two networks only, and take updates early on Sundays::

    ALTER WORKSPACE GROUP staging WITH FIREWALL RANGES '192.0.2.0/24', '198.51.100.7/32'
        WITH UPDATE WINDOW '0:3';

Swap one host for another, and keep the rest::

    ALTER WORKSPACE GROUP analytics ADD FIREWALL RANGES '203.0.113.8' DROP FIREWALL RANGES '203.0.113.7';
`;

export const DROP_WORKSPACE_GROUP = `
DROP WORKSPACE GROUP [ if_exists ] group [ wait_on_terminated ] [ force ];

if_exists = IF EXISTS
group = { group_id | group_name }
${GROUP_RULES}
wait_on_terminated = WAIT ON TERMINATED
force = FORCE

Description
-----------
Terminates a workspace group and deletes its data. This cannot be undone.

Remarks
-------
* A group that still has workspaces needs \`FORCE\`, which terminates them too.
* \`IF EXISTS\` passes over a group that is missing or already terminated, but not a name that several groups share.
${WAITING}
${IN_V2} \`DROP CLUSTER\`.

Examples
--------
Remove a group with all that is in it::

    DROP WORKSPACE GROUP IF EXISTS staging FORCE WAIT ON TERMINATED;
`;

export const CREATE_WORKSPACE = `
CREATE WORKSPACE [ if_not_exists ] workspace_name
    [ in_group ]
    with_size
    [ auto_suspend ]
    [ enable_kai ]
    [ with_cache_config ]
    [ wait_on_active ];

if_not_exists = IF NOT EXISTS
workspace_name = '<workspace-name>'
${IN_GROUP}
${COMPUTE_SETTINGS}
enable_kai = ENABLE KAI

Description
-----------
Adds a workspace to a group.

Arguments
---------
* \`<size>\`: \`S-00\`, \`S-0\`, \`S-1\`, \`S-2\` and so on.

Remarks
-------
${DEFAULT_GROUP}
* With \`IF NOT EXISTS\`, a workspace that has the name already is left as it is. One that is still pending is
  waited for.
${COMPUTE_REMARKS}
* \`ENABLE KAI\` turns on the MongoDB-compatible API.
${WAITING}
${IN_V2} \`CREATE CLUSTER\`.

Examples
--------
Start a small workspace that pauses when nobody uses it::

    CREATE WORKSPACE adhoc IN GROUP prod WITH SIZE 'S-00'
        AUTO SUSPEND AFTER 30 MINUTES WITH TYPE IDLE WAIT ON ACTIVE;
`;

export const ALTER_WORKSPACE = `
ALTER WORKSPACE workspace
    [ in_group ]
    [ with_size ]
    [ { auto_suspend | disable_auto_suspend } ]
    [ with_cache_config ]
    [ with_scale_factor ]
    [ wait_on_active ];

${WORKSPACE}
${COMPUTE_SETTINGS}
disable_auto_suspend = DISABLE AUTO SUSPEND
with_scale_factor = WITH SCALE FACTOR <integer>

Description
-----------
Changes the settings that it names, and leaves the workspace's other settings alone.

Arguments
---------
* \`<size>\`: \`S-00\`, \`S-0\`, \`S-1\`, \`S-2\` and so on.

Remarks
-------
${ANY_GROUP}
${COMPUTE_REMARKS}
* \`WITH SCALE FACTOR\` multiplies the workspace's compute by 1, 2 or 4.
${WAITING_FOR_VALUES}
${WAITING}
${IN_V2} \`ALTER CLUSTER\`.

Examples
--------
Grow a workspace for a busy day::

    ALTER WORKSPACE reporting IN GROUP prod WITH SIZE 'S-4' DISABLE AUTO SUSPEND WAIT ON ACTIVE;
`;

export const SUSPEND_WORKSPACE = `
SUSPEND WORKSPACE workspace
    [ in_group ] [ wait_on_suspended ];

${WORKSPACE}
wait_on_suspended = WAIT ON SUSPENDED

Description
-----------
Stops a workspace's compute until it is resumed. Its data stays.

Remarks
-------
${ANY_GROUP}
${WAITING}
${IN_V2} \`SUSPEND CLUSTER\`.

Examples
--------
Stop a workspace for the night::

    SUSPEND WORKSPACE reporting IN GROUP prod WAIT ON SUSPENDED;
`;

export const RESUME_WORKSPACE = `
RESUME WORKSPACE workspace
    [ in_group ] [ disable_auto_suspend ] [ wait_on_resumed ];

${WORKSPACE}
disable_auto_suspend = DISABLE AUTO SUSPEND
wait_on_resumed = WAIT ON RESUMED

Description
-----------
Starts a suspended workspace again.

Remarks
-------
${ANY_GROUP}
* \`DISABLE AUTO SUSPEND\` keeps it running from then on.
${WAITING}
${IN_V2} \`RESUME CLUSTER\`.

Examples
--------
Wake a workspace, and return when it is active::

    RESUME WORKSPACE archive IN GROUP prod WAIT ON RESUMED;
`;

export const DROP_WORKSPACE = `
DROP WORKSPACE [ if_exists ] workspace
    [ in_group ] [ wait_on_terminated ];

if_exists = IF EXISTS
${WORKSPACE}
wait_on_terminated = WAIT ON TERMINATED

Description
-----------
Terminates a workspace. Its databases are detached, and stay in the group.

Remarks
-------
${ANY_GROUP}
* \`IF EXISTS\` passes over a workspace that is missing or already terminated, and over a missing group.
${WAITING}
${IN_V2} \`DROP CLUSTER\`.
  Unlike this one, it deletes the group's data along with the last workspace.

Examples
--------
Remove a workspace if it is there::

    DROP WORKSPACE IF EXISTS dev IN GROUP staging;
`;

export const USE_WORKSPACE = `
USE WORKSPACE workspace
    [ in_group ] [ with_database ];

workspace = { workspace_id | workspace_name | @@CURRENT }
${WORKSPACE_RULES}
with_database = WITH DATABASE '<database-name>'

Description
-----------
Reconnects this connection to an active workspace, with the same credentials. Later commands that name no group use
this workspace's group.

Remarks
-------
${ANY_GROUP}
${MOVING}
* \`USE workspace\` with nothing after it goes to the server, and selects a database of that name.
${IN_V2} \`USE CLUSTER\`.

Examples
--------
Move to another workspace::

    USE WORKSPACE reporting IN GROUP prod;

Change only the default database::

    USE WORKSPACE @@CURRENT WITH DATABASE information_schema;
`;
