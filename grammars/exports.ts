const DESTINATION = `catalog = CATALOG [ _config ] [ _credentials ]
link = LINK [ _s3_config ] [ _credentials ]
_config = CONFIG '<json>'
_s3_config = S3 CONFIG '<json>'
_credentials = CREDENTIALS '<json>'!`;

const EXPORT = `from_table = FROM <table>
${DESTINATION}
partition_by = PARTITION BY _transform,...
sort_by = ORDER BY _sort_key,...
_sort_key = _transform [ _direction ] [ _nulls ]
_transform = { _plain | _sized }
_plain = { VOID | IDENTITY | YEAR | MONTH | DAY | HOUR } ( <column> )
_sized = { BUCKET | TRUNCATE } ( <column> <comma> <integer> )
_direction = { ASC | DESC | ASCENDING | DESCENDING }
_nulls = { NULLS_FIRST | NULLS_LAST }
properties = PROPERTIES '<json>'`;

const EXPORT_ID = `export_id = '<export-id>'`;

const JSON_ARGUMENT = `* \`<json>\`: a JSON object in quotes. A catalog's usual keys are \`catalog_type\`, \`table_format\`, \`catalog_id\` and
  \`catalog_region\`; a link's are \`region\` and \`endpoint_url\`. \`CREDENTIALS\` are sent together with \`CONFIG\`, and are
  masked in errors and in \`EXPLAIN\`.`;

const GROUP_REMARK =
  '* It acts on the last `USE CLUSTER` or `USE WORKSPACE`, or else on `SINGLESTOREDB_WORKSPACE_GROUP` or\n  `SINGLESTOREDB_WORKSPACE`.';

const START_HELP = `Arguments
---------
* \`<table>\`: \`database.table\`. The database is required.
${JSON_ARGUMENT}

Remarks
-------
* Column: \`ExportID\`.
* A sort key is ascending, with nulls first, unless it says otherwise.
* The service does not document how it takes the number in \`BUCKET\` and \`TRUNCATE\`. It is sent as \`argument\`, with a
  warning.
${GROUP_REMARK}`;

const STATUS_REMARKS = `Remarks
-------
* Columns: \`ExportID\`, \`Status\`, \`Message\`.
${GROUP_REMARK}`;

const EXAMPLE_DESTINATION = `CATALOG CONFIG '{"catalog_type": "GLUE", "table_format": "ICEBERG", "catalog_region": "eu-west-1"}'
        LINK S3 CONFIG '{"region": "eu-west-1", "endpoint_url": "s3://lake"}'`;

export const CREATE_CLUSTER_IDENTITY = `
CREATE CLUSTER IDENTITY
    catalog
    link;

${DESTINATION}

Description
-----------
Creates the cloud identity that exports run under. Grant it access to the catalog and the bucket before you start one.

Arguments
---------
${JSON_ARGUMENT}

Remarks
-------
* Column: \`Identity\`.
${GROUP_REMARK}

Examples
--------
Get an identity for a Glue catalog::

    CREATE CLUSTER IDENTITY
        ${EXAMPLE_DESTINATION};
`;

export const START_EXPORT = `
START EXPORT from_table
    catalog
    link
    [ partition_by ]
    [ sort_by ]
    [ properties ];

${EXPORT}

Description
-----------
Starts copying a table, once, to an Iceberg table in S3.

${START_HELP}

Examples
--------
Export orders by month::

    START EXPORT FROM shop.orders
        ${EXAMPLE_DESTINATION}
        PARTITION BY MONTH(placed) ORDER BY IDENTITY(id) DESC;
`;

export const START_INCREMENTAL_EXPORT = `
START INCREMENTAL EXPORT from_table
    catalog
    link
    [ partition_by ]
    [ sort_by ]
    [ properties ]
    [ refresh_interval ];

${EXPORT}
refresh_interval = REFRESH INTERVAL _amount _unit
_amount = <integer>
_unit = { SECONDS | MINUTES | HOURS | DAYS | SECOND | MINUTE | HOUR | DAY }

Description
-----------
Starts copying a table to an Iceberg table in S3, and keeps the copy up to date.

${START_HELP}
* Without \`REFRESH INTERVAL\` the service chooses how often to refresh.

Examples
--------
Refresh a copy of the orders twice an hour::

    START INCREMENTAL EXPORT FROM shop.orders
        ${EXAMPLE_DESTINATION}
        REFRESH INTERVAL 30 MINUTES;
`;

export const SHOW_EXPORT = `
SHOW EXPORT export_id;

${EXPORT_ID}

Description
-----------
Reports the status of one export.

${STATUS_REMARKS}

Examples
--------
Check on an export::

    SHOW EXPORT '5a4d0801-0000-4000-8000-000000000801';
`;

export const SHOW_EXPORTS = `
SHOW EXPORTS [ for_scope ] [ <where> ]
    [ <order-by> ] [ <limit> ];

for_scope = FOR '<scope>'

Description
-----------
Lists the exports of a workspace group.

Arguments
---------
* \`<scope>\`: which exports to list. The default, and the only known value, is \`all\`.

${STATUS_REMARKS}

Examples
--------
Find the exports that are paused::

    SHOW EXPORTS WHERE Status = 'Suspended';
`;

export const SUSPEND_EXPORT = `
SUSPEND EXPORT export_id;

${EXPORT_ID}

Description
-----------
Pauses an export, and reports its status.

${STATUS_REMARKS}

Examples
--------
Pause an export::

    SUSPEND EXPORT '5a4d0801-0000-4000-8000-000000000801';
`;

export const RESUME_EXPORT = `
RESUME EXPORT export_id;

${EXPORT_ID}

Description
-----------
Lets a paused export go on, and reports its status.

${STATUS_REMARKS}

Examples
--------
Continue an export::

    RESUME EXPORT '5a4d0801-0000-4000-8000-000000000801';
`;

export const DROP_EXPORT = `
DROP EXPORT export_id;

${EXPORT_ID}

Description
-----------
Ends an export and removes it from \`SHOW EXPORTS\`.

Remarks
-------
${GROUP_REMARK}

Examples
--------
Remove an export::

    DROP EXPORT '5a4d0801-0000-4000-8000-000000000801';
`;
