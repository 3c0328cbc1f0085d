import { IN_PROJECT, IN_V2 } from './shared.js';

export const SHOW_STARTER_WORKSPACES = `
SHOW STARTER WORKSPACES [ <like> ] [ <where> ] [ <extended> ]
    [ <order-by> ] [ <limit> ];

Description
-----------
Lists the starter workspaces, which run on shared hardware and hold one database each.

Remarks
-------
* Columns: \`Name\`, \`ID\`, \`DatabaseName\`. \`EXTENDED\` adds \`Endpoint\`, \`Port\`, \`WebSocketPort\`, \`ProjectID\`.
${IN_V2} \`SHOW STARTER CLUSTERS\`.

Examples
--------
Find where to connect::

    SHOW STARTER WORKSPACES LIKE 'scratch' EXTENDED;
`;

export const CREATE_STARTER_WORKSPACE = `
CREATE STARTER WORKSPACE [ if_not_exists ] starter_name
    in_region with_database
    [ in_project ];

if_not_exists = IF NOT EXISTS
starter_name = '<starter-name>'
in_region = IN REGION '<starter-region>'
with_database = WITH DATABASE '<database-name>'
${IN_PROJECT}

Description
-----------
Creates a starter workspace and its database. It has no login until \`CREATE STARTER USER\` makes one.

Arguments
---------
* \`<starter-region>\`: a region's name, or its provider's code such as \`us-east-1\`. Only some regions offer starter
  workspaces.

Remarks
-------
* Columns: \`ID\`.
* With \`IF NOT EXISTS\`, a starter workspace that has the name already is left as it is and its ID is returned.
${IN_V2} \`CREATE STARTER CLUSTER\`.

Examples
--------
Make a place to experiment::

    CREATE STARTER WORKSPACE playground IN REGION 'us-east-1' WITH DATABASE db_playground;
`;

export const DROP_STARTER_WORKSPACE = `
DROP STARTER WORKSPACE [ if_exists ] starter;

if_exists = IF EXISTS
starter = { starter_id | starter_name }
starter_id = ID '<starter-id>'
starter_name = '<starter-name>'

Description
-----------
Deletes a starter workspace with its database. This cannot be undone.

Remarks
-------
${IN_V2} \`DROP STARTER CLUSTER\`.

Examples
--------
Remove one if it is there::

    DROP STARTER WORKSPACE IF EXISTS scratch;
`;
