import { EMAIL_ARGUMENT, TEAM, TEAMS, USER } from './identities.js';

export const SHOW_ORGANIZATION_USERS = `
SHOW ORGANIZATION USERS [ <like> ] [ <where> ] [ <extended> ]
    [ <order-by> ] [ <limit> ];

Description
-----------
Lists the organization's accounts. These are not SQL users, which the server's \`SHOW USERS\` lists.

Remarks
-------
* Columns: \`Email\`, \`ID\`, \`FirstName\`, \`LastName\`, \`Kind\`. \`EXTENDED\` adds \`Description\`.
* \`LIKE\` tests \`Email\`.

Examples
--------
List the service accounts::

    SHOW ORGANIZATION USERS WHERE Kind = 'ServiceAccount';
`;

export const ADD_ORGANIZATION_USER = `
ADD ORGANIZATION USER [ if_not_exists ] email;

if_not_exists = IF NOT EXISTS
email = '<email>'

Description
-----------
Adds someone who already has a SingleStore account to the organization. For anyone else, use \`CREATE INVITATION\`.

Examples
--------
Add a colleague::

    ADD ORGANIZATION USER IF NOT EXISTS 'engineer@example.com';
`;

export const DROP_ORGANIZATION_USER = `
DROP ORGANIZATION USER [ if_exists ] user;

if_exists = IF EXISTS
${USER}

Description
-----------
Removes an account from the organization. SQL users that were made with the server's \`CREATE USER\` stay.

Arguments
---------
${EMAIL_ARGUMENT}

Examples
--------
Remove someone who has left::

    DROP ORGANIZATION USER 'analyst@example.com';
`;

export const SHOW_INVITATIONS = `
SHOW INVITATIONS [ <like> ] [ <where> ] [ <extended> ]
    [ <order-by> ] [ <limit> ];

Description
-----------
Lists the invitations to join the organization, oldest first.

Remarks
-------
* Columns: \`Email\`, \`ID\`, \`State\`, \`CreatedAt\`. \`EXTENDED\` adds \`ActedAt\`, \`TeamIDs\`, \`Message\`.
* \`State\` is \`Pending\`, \`Accepted\`, \`Refused\` or \`Revoked\`.
* \`LIKE\` tests \`Email\`.

Examples
--------
See who has not answered::

    SHOW INVITATIONS WHERE State = 'Pending';
`;

export const CREATE_INVITATION = `
CREATE INVITATION [ if_not_exists ] for_email [ in_teams ];

if_not_exists = IF NOT EXISTS
for_email = FOR '<email>'
in_teams = IN ${TEAMS}
${TEAM}

Description
-----------
Invites someone to the organization by email. On accepting, they join the teams that are named.

Remarks
-------
* Columns: \`ID\`.
* With \`IF NOT EXISTS\`, nothing is sent to an address that has a pending invitation, whose ID is returned, or that is
  in the organization already, which gives no row. Their teams are left as they are.

Examples
--------
Invite an analyst::

    CREATE INVITATION FOR 'starter@example.com' IN TEAM Analysts;
`;

export const DROP_INVITATION = `
DROP INVITATION [ if_exists ] invitation;

if_exists = IF EXISTS
invitation = { invitation_id | invitation_email }
invitation_id = ID '<invitation-id>'
invitation_email = FOR '<invitation-email>'

Description
-----------
Revokes a pending invitation. It stays in \`SHOW INVITATIONS\`, as \`Revoked\`.

Remarks
-------
* One that was accepted, refused or revoked counts as not found. To remove someone who has joined, use
  \`DROP ORGANIZATION USER\`.

Examples
--------
Take an invitation back::

    DROP INVITATION FOR 'newcomer@example.com';
`;
