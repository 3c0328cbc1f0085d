import { EMAIL_ARGUMENT, TEAM, TEAMS, USER, USERS } from './identities.js';

const WITH_DESCRIPTION = `with_description = WITH DESCRIPTION '<description>'`;

export const SHOW_TEAMS = `
SHOW TEAMS [ <like> ] [ <where> ] [ <extended> ]
    [ <order-by> ] [ <limit> ];

Description
-----------
Lists the organization's teams.

Remarks
-------
* Columns: \`Name\`, \`ID\`, \`Description\`. \`EXTENDED\` adds \`MemberUsers\`, \`MemberTeams\`, \`CreatedAt\`.
* The members are JSON arrays: of email addresses, and of team names.

Examples
--------
Find the teams that have no users of their own::

    SHOW TEAMS EXTENDED WHERE MemberUsers = '[]';
`;

export const SHOW_TEAM_MEMBERS = `
SHOW TEAM MEMBERS [ in_team ] [ <like> ] [ <where> ]
    [ <order-by> ] [ <limit> ];

in_team = IN TEAM team
${TEAM}

Description
-----------
Lists the users and teams that are directly in a team, or in each team.

Remarks
-------
* Columns: \`Name\`, \`ID\`, \`Kind\`, \`TeamName\`, \`TeamID\`.
* \`Kind\` is \`User\` or \`Team\`. A user's \`Name\` is their email address.

Examples
--------
List one team::

    SHOW TEAM MEMBERS IN TEAM Platform;

Find someone's teams::

    SHOW TEAM MEMBERS WHERE Name = 'analyst@example.com';
`;

export const CREATE_TEAM = `
CREATE TEAM [ if_not_exists ] team_name [ with_description ];

if_not_exists = IF NOT EXISTS
team_name = '<new-name>'
${WITH_DESCRIPTION}

Description
-----------
Creates a team. \`ALTER TEAM\` gives it members.

Remarks
-------
* Columns: \`ID\`.
* A name that is taken is an error. With \`IF NOT EXISTS\`, that team is left as it is and its ID is returned.

Examples
--------
Make a team::

    CREATE TEAM Support WITH DESCRIPTION 'Answers the customers';
`;

export const ALTER_TEAM = `
ALTER TEAM team
    [ with_name ]
    [ with_description ]
    [ add_users ]
    [ add_teams ]
    [ drop_users ]
    [ drop_teams ];

${TEAM}
${USER}
with_name = WITH NAME '<new-name>'
${WITH_DESCRIPTION}
add_users = ADD ${USERS}
add_teams = ADD ${TEAMS}
drop_users = DROP ${USERS}
drop_teams = DROP ${TEAMS}

Description
-----------
Changes a team's name, description or members. The members that are not named stay.

Arguments
---------
${EMAIL_ARGUMENT}

Remarks
-------
* Every name is looked up first, and all the changes go in one request.
* Dropping someone who is not directly in the team gives a warning. They may still be in it through another team.

Examples
--------
Swap one member for another::

    ALTER TEAM Platform ADD USER 'analyst@example.com' DROP USER 'ci@example.com';

Put one team inside another::

    ALTER TEAM Analysts ADD TEAM Platform;
`;

export const DROP_TEAM = `
DROP TEAM [ if_exists ] team;

if_exists = IF EXISTS
${TEAM}

Description
-----------
Deletes a team. Its members stay in the organization, and lose the access that they had through it.

Examples
--------
Remove a team if it is there::

    DROP TEAM IF EXISTS Analysts;
`;
