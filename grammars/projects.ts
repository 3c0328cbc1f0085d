const PROJECT = `project = { project_id | project_name }
project_id = ID '<project-id>'
project_name = '<project-name>'`;

export const SHOW_PROJECTS = `
SHOW PROJECTS [ <like> ] [ <where> ] [ <order-by> ] [ <limit> ];

Description
-----------
Lists the organization's projects.

Remarks
-------
* Columns: \`Name\`, \`ID\`, \`Edition\`, \`CreatedAt\`.

Examples
--------
Leave out the shared edition::

    SHOW PROJECTS WHERE Edition <> 'SHARED';
`;

export const CREATE_PROJECT = `
CREATE PROJECT [ if_not_exists ] project_name with_edition;

if_not_exists = IF NOT EXISTS
project_name = '<new-name>'
with_edition = WITH EDITION '<edition>'

Description
-----------
Creates a project, in which clusters can then be made.

Arguments
---------
* \`<edition>\`: \`SHARED\`, \`STANDARD\`, \`PREMIUM\`, \`ENTERPRISE\` or \`DEDICATED\`. It cannot be changed later.

Remarks
-------
* Columns: \`ID\`.
* A name that is taken is an error. With \`IF NOT EXISTS\`, that project is left as it is and its ID is returned.

Examples
--------
Make a project::

    CREATE PROJECT research WITH EDITION STANDARD;
`;

export const ALTER_PROJECT = `
ALTER PROJECT project with_name;

${PROJECT}
with_name = WITH NAME '<new-name>'

Description
-----------
Renames a project.

Examples
--------
Give one a better name::

    ALTER PROJECT 'Standard Project' WITH NAME production;
`;

export const DROP_PROJECT = `
DROP PROJECT [ if_exists ] project;

if_exists = IF EXISTS
${PROJECT}

Description
-----------
Deletes a project.

Examples
--------
Remove one if it is there::

    DROP PROJECT IF EXISTS research;
`;
