const IN_STARTER = `in_starter = IN { starter_id | starter_name }
starter_id = ID '<starter-id>'
starter_name = '<starter-name>'`;

const USER_ID = `user_id = ID '<starter-user-id>'`;
const WITH_PASSWORD = `with_password = WITH PASSWORD '<password>'!`;

const BY_ID = `* \`<starter-user-id>\`: the \`ID\` that \`CREATE STARTER USER\` returned. The service cannot find a user by name.`;

export const CREATE_STARTER_USER = `
CREATE STARTER USER [ if_not_exists ] user_name in_starter
    [ with_password ];

if_not_exists = IF NOT EXISTS
user_name = '<user-name>'
${IN_STARTER}
${WITH_PASSWORD}

Description
-----------
Makes a login for the database of a starter cluster or starter workspace. A new starter has none.

Remarks
-------
* Columns: \`Name\`, \`ID\`, \`Password\`, which is NULL unless the service generated it.
* Keep the row. The password cannot be read again, and a starter's users cannot be listed.
* Once the request is sent, cancelling waits for its reply, so that you still get the row.
* With \`IF NOT EXISTS\`, a user that has the name already keeps its password, and no row is returned.

Examples
--------
Make a login with a generated password::

    CREATE STARTER USER app IN scratch;
`;

export const ALTER_STARTER_USER = `
ALTER STARTER USER user_id in_starter with_password;

${USER_ID}
${IN_STARTER}
${WITH_PASSWORD}

Description
-----------
Replaces the password of a starter's user.

Arguments
---------
${BY_ID}

Examples
--------
Rotate a password::

    ALTER STARTER USER ID '7f3c2a10-52be-4c1d-9a64-0d8e5b7c9f21' IN scratch WITH PASSWORD 'Example-Pass-9-word';
`;

export const DROP_STARTER_USER = `
DROP STARTER USER [ if_exists ] user_id in_starter;

if_exists = IF EXISTS
${USER_ID}
${IN_STARTER}

Description
-----------
Deletes a starter's user.

Arguments
---------
${BY_ID}

Remarks
-------
* \`IF EXISTS\` is about the user. A starter that is not found is still an error.

Examples
--------
Remove a login::

    DROP STARTER USER IF EXISTS ID '7f3c2a10-52be-4c1d-9a64-0d8e5b7c9f21' IN scratch;
`;
