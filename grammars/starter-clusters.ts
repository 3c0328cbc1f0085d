export const SHOW_STARTER_CLUSTERS = `
SHOW STARTER CLUSTERS [ <like> ] [ <where> ] [ <extended> ]
    [ <order-by> ] [ <limit> ];

Description
-----------
Lists the starter clusters, which run on shared hardware and hold one database each.

Remarks
-------
* Columns: \`Name\`, \`ID\`, \`DatabaseName\`. \`EXTENDED\` adds \`Endpoint\`, \`ProjectName\`.

Examples
--------
Find where to connect::

    SHOW STARTER CLUSTERS LIKE 'scratch' EXTENDED;
`;

export const SHOW_STARTER_CLUSTER_REGIONS = `
SHOW STARTER CLUSTER REGIONS [ <like> ] [ <where> ] [ <order-by> ] [ <limit> ];

Description
-----------
Lists the few regions that can hold a starter cluster.

Remarks
-------
* Columns: \`Name\`, \`Provider\`, \`RegionName\`, which is the provider's code for it.

Examples
--------
List them all::

    SHOW STARTER CLUSTER REGIONS;
`;

export const CREATE_STARTER_CLUSTER = `
CREATE STARTER CLUSTER [ if_not_exists ] cluster_name
    with_database in_region using_provider;

if_not_exists = IF NOT EXISTS
cluster_name = '<starter-cluster-name>'
with_database = WITH DATABASE '<database-name>'
in_region = IN REGION '<starter-cluster-region>'
using_provider = { USING | WITH } PROVIDER '<provider>'

Description
-----------
Creates a starter cluster and its database. It has no login until \`CREATE STARTER USER\` makes one.

Arguments
---------
* \`<starter-cluster-region>\`: a \`Name\` or a \`RegionName\` from \`SHOW STARTER CLUSTER REGIONS\`.
* \`<provider>\`: that region's provider, in any case.

Remarks
-------
* With \`IF NOT EXISTS\`, nothing is made if any starter cluster has the name.

Examples
--------
Make a place to experiment::

    CREATE STARTER CLUSTER playground WITH DATABASE db_playground IN REGION 'us-east-1' USING PROVIDER AWS;
`;

export const DROP_STARTER_CLUSTER = `
DROP STARTER CLUSTER [ if_exists ] cluster;

if_exists = IF EXISTS
cluster = { cluster_id | cluster_name }
cluster_id = ID '<starter-cluster-id>'
cluster_name = '<starter-cluster-name>'

Description
-----------
Deletes a starter cluster with its database. This cannot be undone.

Examples
--------
Remove one if it is there::

    DROP STARTER CLUSTER IF EXISTS scratch;
`;
