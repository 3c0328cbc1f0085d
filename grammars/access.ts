import { EMAIL_ARGUMENT, TEAM, TEAMS, USER, USERS } from './identities.js';

const ON_RESOURCE = `on_resource = ON { organization
&& | cluster
&& | group
&& | on_team
&& | secret }
organization = ORGANIZATION
cluster = CLUSTER { cluster_id | cluster_name }
cluster_id = ID '<cluster-id>'
cluster_name = '<cluster-name>'
group = WORKSPACE GROUP { group_id | group_name }
group_id = ID '<group-id>'
group_name = '<group-name>'
on_team = TEAM { team_id | team_name }
secret = SECRET { secret_id | secret_name }
secret_id = ID '<secret-id>'
secret_name = '<secret-name>'`;

const CHANGE = `role = '<role-name>'
${ON_RESOURCE}
users = ${USERS}
teams = ${TEAMS}
${USER}
${TEAM}`;

const CHANGE_ARGUMENTS = `* \`<role-name>\`: a \`Name\` from \`SHOW ORGANIZATION ROLES\`, in any case.
${EMAIL_ARGUMENT}`;

const CLUSTER_REMARK = `* A role on a cluster is not one on its workspace group, nor on the group's other clusters. A role on the group is
  given and taken away with \`ON WORKSPACE GROUP\`, which needs API v1.
* \`ON CLUSTER\` needs API v2. Without it, a group's only cluster stands for the group, with a warning. Any other is refused.`;

export const SHOW_ORGANIZATION_ROLES = `
SHOW ORGANIZATION ROLES [ <like> ] [ <where> ] [ <extended> ]
    [ <order-by> ] [ <limit> ];

Description
-----------
Lists the roles that \`ADD ACCESS\` can give. These are not SQL roles, which the server's \`SHOW ROLES\` lists.

Remarks
-------
* Columns: \`Name\`, \`ResourceType\`, \`Description\`. \`EXTENDED\` adds \`Permissions\` and \`Inherits\`, which are JSON arrays.
* A role has a row for each type of resource on which it allows something.
* \`Inherits\` has the further roles that come with it. It is empty unless the service lacks API v2.

Examples
--------
See what can be given on a cluster::

    SHOW ORGANIZATION ROLES EXTENDED WHERE ResourceType = 'Cluster';
`;

export const SHOW_ACCESS = `
SHOW ACCESS
    on_resource
    [ <like> ] [ <where> ] [ <extended> ]
    [ <order-by> ] [ <limit> ];

${ON_RESOURCE}
team_id = ID '<team-id>'
team_name = '<team-name>'

Description
-----------
Lists the users and teams that hold a role on something. For SQL privileges, use the server's \`SHOW GRANTS\`.

Remarks
-------
* Columns: \`Role\`, \`Name\`, \`ID\`, \`Kind\`, \`InheritedFrom\`. \`EXTENDED\` adds \`InheritedFromID\`, \`InheritedFromRole\`,
  \`CreatedAt\`, \`CreatedBy\`.
* \`Kind\` is \`User\` or \`Team\`. A user's \`Name\` is their email address. \`SHOW TEAM MEMBERS\` tells who is in a team.
* \`InheritedFrom\` is NULL for a role that was given here. Otherwise it is the type of resource on which it was given.
${CLUSTER_REMARK}

Examples
--------
See who was given something on a cluster::

    SHOW ACCESS ON CLUSTER ingest WHERE InheritedFrom IS NULL;
`;

export const ADD_ACCESS = `
ADD ACCESS role
    on_resource
    to;

to = TO { users
&& | teams }
${CHANGE}

Description
-----------
Gives users or teams a role on something.

Arguments
---------
${CHANGE_ARGUMENTS}

Remarks
-------
${CLUSTER_REMARK}

Examples
--------
Let a team read a secret::

    ADD ACCESS Reader ON SECRET warehouse_key TO TEAM Analysts;

Let someone see the bills::

    ADD ACCESS 'Billing Administrator' ON ORGANIZATION TO USER 'analyst@example.com';
`;

export const DROP_ACCESS = `
DROP ACCESS [ if_exists ] role
    on_resource
    from;

if_exists = IF EXISTS
from = FROM { users
&& | teams }
${CHANGE}

Description
-----------
Takes a role on something away from users or teams.

Arguments
---------
${CHANGE_ARGUMENTS}

Remarks
-------
* If one of them was not given the role here, that is an error and nothing changes. \`IF EXISTS\` passes over them. A user,
  team or resource that is not found is an error either way.
* A warning tells of anyone who still inherits the role. A user also keeps whatever their teams hold.
${CLUSTER_REMARK}

Examples
--------
Shut a team out of a cluster::

    DROP ACCESS Reader ON CLUSTER ingest FROM TEAM Analysts;
`;
