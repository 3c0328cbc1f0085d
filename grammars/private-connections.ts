const OWNER = `for_cluster = FOR CLUSTER { cluster_id | cluster_name }
cluster_id = ID '<cluster-id>'
cluster_name = '<cluster-name>'
for_workspace = FOR WORKSPACE { workspace_id | workspace_name }
workspace_id = ID '<workspace-id>'
workspace_name = '<workspace-name>'
in_group = IN GROUP { group_id | group_name }
group_id = ID '<group-id>'
group_name = '<group-name>'`;

export const SHOW_PRIVATE_CONNECTIONS = `
SHOW PRIVATE CONNECTIONS
    [ { for_cluster | for_workspace } ]
    [ in_group ]
    [ <like> ] [ <where> ] [ <extended> ]
    [ <order-by> ] [ <limit> ];

${OWNER}

Description
-----------
Lists the private network links of a cluster, a workspace or a workspace group.

Remarks
-------
* Columns: \`ServiceName\`, \`ID\`, \`Type\`, \`Status\`, \`Endpoint\`, \`WorkspaceID\`. \`EXTENDED\` adds
  \`AllowList\`, \`OutboundAllowList\`, \`SQLPort\`, \`WebSocketPort\`, \`CreatedAt\`, \`ActiveAt\`.
* Without \`IN GROUP\`, the group is that of the last \`USE WORKSPACE\`, or else \`SINGLESTOREDB_WORKSPACE_GROUP\`.
* A service without API v1 takes a group only by ID, and \`FOR WORKSPACE\` takes a cluster.
* \`LIKE\` tests \`ServiceName\`.

Examples
--------
List the links into a group::

    SHOW PRIVATE CONNECTIONS IN GROUP prod WHERE Type = 'INBOUND';
`;

export const CREATE_PRIVATE_CONNECTION = `
CREATE PRIVATE CONNECTION
    [ { for_cluster | for_workspace } ]
    [ in_group ]
    { inbound_kai | inbound | outbound }
    [ with_sql_port ]
    [ with_websocket_port ]
    [ wait_on_active ];

${OWNER}
inbound_kai = INBOUND FROM KAI ENDPOINT '<endpoint-id>'
inbound = INBOUND FROM '<cloud-account>'
outbound = OUTBOUND TO '<service-name>'
with_sql_port = WITH SQL PORT <integer>
with_websocket_port = WITH WEBSOCKET PORT <integer>
wait_on_active = WAIT ON ACTIVE

Description
-----------
Makes a private network link between your cloud account and a cluster, a workspace or a workspace group.

Arguments
---------
* \`<cloud-account>\`: the one AWS account, Azure subscription or Google Cloud project that may connect.
* \`<endpoint-id>\`: your private endpoint for SingleStore Kai.
* \`<service-name>\`: your endpoint service, which the database is to reach.

Remarks
-------
* Columns: \`ID\`. Once the link is active, \`SHOW PRIVATE CONNECTIONS\` has its service name and endpoint.
* With no \`FOR\`, the link is for the whole group, which is found as in \`SHOW PRIVATE CONNECTIONS\`.
* \`FOR CLUSTER\` works with either version of the API. The other forms need v1.
* A wait fails if the link is deleted, or after an hour. \`SINGLESTOREDB_MANAGEMENT_WAIT_TIMEOUT\` sets another limit, in
  seconds.

Examples
--------
Let one AWS account in::

    CREATE PRIVATE CONNECTION FOR CLUSTER reporting INBOUND FROM '111122223333' WAIT ON ACTIVE;
`;

export const DROP_PRIVATE_CONNECTION = `
DROP PRIVATE CONNECTION [ if_exists ] connection_id [ wait_on_deleted ];

if_exists = IF EXISTS
connection_id = ID '<connection-id>'
wait_on_deleted = WAIT ON DELETED

Description
-----------
Deletes a private network link.

Arguments
---------
* \`<connection-id>\`: an \`ID\` from \`SHOW PRIVATE CONNECTIONS\`. A link has no name.

Examples
--------
Remove one if it is there::

    DROP PRIVATE CONNECTION IF EXISTS ID '2b9e6d44-81a7-4f30-b5c2-6e1f0a7d3c58';
`;
