const IN_DEPLOYMENT = `
in_deployment = IN [ GROUP ] { deployment_id | deployment_name }
deployment_id = ID '<deployment-id>'
deployment_name = '<deployment-name>'`;

const WHOSE_STAGE = `* \`IN\` names a cluster, a workspace group or a starter. A name that leads to two Stages is refused: give the ID, or
  write \`IN GROUP\` for a group. \`IN CLUSTER\` is accepted too. The clusters of a group share its Stage.
* Without \`IN\`, the Stage is that of the last \`USE CLUSTER\` or \`USE WORKSPACE\`, else of the ID in
  \`SINGLESTOREDB_WORKSPACE_GROUP\`, \`SINGLESTOREDB_CLUSTER\` or \`SINGLESTOREDB_WORKSPACE\`.`;

export const SHOW_STAGE_FILES = `
SHOW STAGE FILES [ in_deployment ] [ at_path ]
    [ <like> ] [ <where> ] [ <order-by> ] [ <limit> ]
    [ recursive ] [ <extended> ];
${IN_DEPLOYMENT}
at_path = AT '<stage-path>'
recursive = RECURSIVE

Description
-----------
Lists a folder of a Stage: the root, or the one given with \`AT\`.

Remarks
-------
* Columns: \`Name\`, which is relative to the listed folder and ends in \`/\` for a folder. \`EXTENDED\` adds \`Type\`,
  \`Size\`, \`Writable\`, \`CreatedAt\`, \`LastModifiedAt\`, \`Path\`.
* \`Path\` starts at the root, as other commands want it. In a \`FOR EACH\` it is there without \`EXTENDED\`.
* \`RECURSIVE\` follows each folder with all that it holds.
${WHOSE_STAGE}

Examples
--------
Find the largest CSV files::

    SHOW STAGE FILES IN prod AT 'data' RECURSIVE EXTENDED LIKE '%.csv' ORDER BY Size DESC LIMIT 10;
`;

export const UPLOAD_FILE_TO_STAGE = `
UPLOAD FILE TO STAGE path [ in_deployment ]
    local_path [ overwrite ];
${IN_DEPLOYMENT}
path = '<stage-path>'
local_path = FROM '<local-path>'
overwrite = OVERWRITE

Description
-----------
Copies a local file into a Stage.

Arguments
---------
* \`<stage-path>\`: the new file's path, in a folder that exists. End it in \`/\` to keep the local name.

Remarks
-------
* Replacing a file takes \`OVERWRITE\`. The old file stays until the new one has arrived whole.
${WHOSE_STAGE}

Examples
--------
Put a file into the data folder under its own name::

    UPLOAD FILE TO STAGE 'data/' IN prod FROM '~/exports/returns.csv';
`;

export const UPLOAD_FOLDER_TO_STAGE = `
UPLOAD FOLDER TO STAGE path [ in_deployment ]
    local_path [ overwrite ];
${IN_DEPLOYMENT}
path = '<stage-path>'
local_path = FROM '<local-path>'
overwrite = OVERWRITE

Description
-----------
Copies all that a local folder holds into a folder of a Stage, which is created if it is missing.

Remarks
-------
* Without \`OVERWRITE\`, nothing is sent if any of the files is there already. Other files in the Stage are kept.
* Hidden files and empty folders are included, and symbolic links are followed.
${WHOSE_STAGE}

Examples
--------
Refresh a folder of exports::

    UPLOAD FOLDER TO STAGE 'data/exports' IN prod FROM './exports' OVERWRITE;
`;

export const DOWNLOAD_STAGE_FILE = `
DOWNLOAD STAGE FILE path [ in_deployment ]
    [ local_path ] [ overwrite ] [ encoding ];
${IN_DEPLOYMENT}
path = '<stage-path>'
local_path = TO '<local-path>'
overwrite = OVERWRITE
encoding = ENCODING '<encoding>'

Description
-----------
Saves a file of a Stage locally or, without \`TO\`, returns its content.

Arguments
---------
* \`<local-path>\`: the file to write, or a folder to write it into. Replacing a file takes \`OVERWRITE\`.
* \`<encoding>\`: the file's character set, such as \`utf-8\` or \`windows-1252\`. Bytes that do not fit it are an error.

Remarks
-------
* Columns, without \`TO\`: \`Data\`, of at most 64 MiB. It is text with \`ENCODING\`, and otherwise a BLOB.
${WHOSE_STAGE}

Examples
--------
Read a small file::

    DOWNLOAD STAGE FILE 'README.md' IN prod ENCODING 'utf-8';

Save a file::

    DOWNLOAD STAGE FILE 'data/orders.csv' IN prod TO 'orders.csv' OVERWRITE;
`;

export const DOWNLOAD_STAGE_FOLDER = `
DOWNLOAD STAGE FOLDER path [ in_deployment ]
    [ local_path ] [ overwrite ];
${IN_DEPLOYMENT}
path = '<stage-path>'
local_path = TO '<local-path>'
overwrite = OVERWRITE

Description
-----------
Copies all that a folder of a Stage holds into a local folder. Nothing appears there until every file has arrived.

Arguments
---------
* \`<local-path>\`: by default, a folder of the same name in the working directory.

Remarks
-------
* A local folder that exists takes \`OVERWRITE\`. Files of the same name are then replaced, and the others are kept.
${WHOSE_STAGE}

Examples
--------
Back up a whole Stage::

    DOWNLOAD STAGE FOLDER '/' IN prod TO '~/backups/prod-stage';
`;

export const CREATE_STAGE_FOLDER = `
CREATE STAGE FOLDER path [ in_deployment ] [ overwrite ];
${IN_DEPLOYMENT}
path = '<stage-path>'
overwrite = OVERWRITE

Description
-----------
Creates a folder in a Stage, with any folders above it that are missing.

Remarks
-------
* A folder that exists is left alone. With \`OVERWRITE\` it is replaced by an empty one, and its content is lost.
${WHOSE_STAGE}

Examples
--------
Make room for next year::

    CREATE STAGE FOLDER 'data/2027' IN prod;
`;

export const RENAME_STAGE_FILE = `
RENAME STAGE FILE path [ in_deployment ]
    new_path [ overwrite ];
${IN_DEPLOYMENT}
path = '<stage-path>'
new_path = TO '<new-stage-path>'
overwrite = OVERWRITE

Description
-----------
Renames a file, or moves it within its Stage.

Arguments
---------
* \`<new-stage-path>\`: a path from the root, in a folder that exists. End it in \`/\` to keep the file's name.

Remarks
-------
* Replacing a file takes \`OVERWRITE\`.
${WHOSE_STAGE}

Examples
--------
Move a file into another folder::

    RENAME STAGE FILE 'data/orders.csv' IN prod TO 'data/2026/';
`;

export const RENAME_STAGE_FOLDER = `
RENAME STAGE FOLDER path [ in_deployment ]
    new_path [ overwrite ];
${IN_DEPLOYMENT}
path = '<stage-path>'
new_path = TO '<new-stage-path>'
overwrite = OVERWRITE

Description
-----------
Renames a folder, or moves it within its Stage, with all that it holds.

Arguments
---------
* \`<new-stage-path>\`: the folder's new path from the root.

Remarks
-------
* With \`OVERWRITE\`, a folder that has the new path is replaced, and its content is lost.
${WHOSE_STAGE}

Examples
--------
Set a finished year aside::

    RENAME STAGE FOLDER 'data/2026' IN prod TO 'archive-2026';
`;

export const DROP_STAGE_FILE = `
DROP STAGE FILE path [ in_deployment ] [ recursive ];
${IN_DEPLOYMENT}
path = '<stage-path>'
recursive = RECURSIVE

Description
-----------
Deletes one file from a Stage.

Remarks
-------
* A folder is refused, and \`RECURSIVE\` changes nothing: see \`DROP STAGE FOLDER\`.
${WHOSE_STAGE}

Examples
--------
Delete a file::

    DROP STAGE FILE 'data/customers.csv' IN prod;
`;

export const DROP_STAGE_FOLDER = `
DROP STAGE FOLDER path [ in_deployment ] [ recursive ];
${IN_DEPLOYMENT}
path = '<stage-path>'
recursive = RECURSIVE

Description
-----------
Deletes an empty folder from a Stage or, with \`RECURSIVE\`, a folder and all that it holds.

Remarks
-------
${WHOSE_STAGE}

Examples
--------
Delete a folder with its files::

    DROP STAGE FOLDER 'data/2026' IN prod RECURSIVE;
`;
