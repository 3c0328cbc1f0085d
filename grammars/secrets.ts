const SECRET = `secret = { secret_id | secret_name }
secret_id = ID '<secret-id>'
secret_name = '<secret-name>'`;

export const SHOW_SECRETS = `
SHOW SECRETS [ <like> ] [ <where> ] [ <extended> ]
    [ <order-by> ] [ <limit> ];

Description
-----------
Lists the organization's secrets, without their values.

Remarks
-------
* Columns: \`Name\`, \`ID\`, \`CreatedAt\`, \`LastUpdatedAt\`. \`EXTENDED\` adds \`CreatedBy\`, \`LastUpdatedBy\`.

Examples
--------
Find the secrets that are due for rotation::

    SHOW SECRETS WHERE LastUpdatedAt < '2031-01-01' ORDER BY LastUpdatedAt;
`;

export const SHOW_SECRET = `
SHOW SECRET secret;

${SECRET}

Description
-----------
Reads one secret, with its value in plain text.

Remarks
-------
* Columns: \`Name\`, \`ID\`, \`Value\`.

Examples
--------
Read a key::

    SHOW SECRET warehouse_key;
`;

export const CREATE_SECRET = `
CREATE SECRET [ if_not_exists ] secret_name with_value;

if_not_exists = IF NOT EXISTS
secret_name = '<secret-name>'
with_value = WITH VALUE '<value>'!

Description
-----------
Stores a new secret.

Arguments
---------
* \`<secret-name>\`: letters, digits and \`_\`.

Remarks
-------
* With \`IF NOT EXISTS\`, a secret that has the name already keeps its value.
* From a program, write \`?\` for the value and bind it, so that it stays out of the SQL text that you log.

Examples
--------
Store a key::

    CREATE SECRET mail_key WITH VALUE 'first-example-value';
`;

export const ALTER_SECRET = `
ALTER SECRET secret with_value;

${SECRET}
with_value = WITH VALUE '<value>'!

Description
-----------
Replaces a secret's value.

Examples
--------
Rotate a key::

    ALTER SECRET warehouse_key WITH VALUE 'second-example-value';
`;

export const DROP_SECRET = `
DROP SECRET [ if_exists ] secret;

if_exists = IF EXISTS
${SECRET}

Description
-----------
Deletes a secret.

Examples
--------
Remove a key if it is there::

    DROP SECRET IF EXISTS warehouse_key;
`;
