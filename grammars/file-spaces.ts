type Space = 'PERSONAL' | 'SHARED';

const PLACES = { PERSONAL: 'your personal space', SHARED: "the organization's shared space" };
const NO_FOLDERS =
  '* The service is not known to have folders in this space. The request is sent, and a refusal is reported.';

const show = (space: Space): string => `
SHOW ${space} FILES [ at_path ]
    [ <like> ] [ <where> ] [ <order-by> ] [ <limit> ]
    [ recursive ] [ <extended> ];

at_path = AT '<path>'
recursive = RECURSIVE

Description
-----------
Lists the files in ${PLACES[space]}.

Remarks
-------
* Columns: \`Name\`. \`EXTENDED\` adds \`Type\`, \`Size\`, \`Writable\`, \`CreatedAt\`, \`LastModifiedAt\`, \`Path\`.
* \`AT\` and \`RECURSIVE\` are as in \`SHOW STAGE FILES\`.

Examples
--------
List the notebooks, newest first::

    SHOW ${space} FILES LIKE '%.ipynb' EXTENDED ORDER BY LastModifiedAt DESC;
`;

const upload = (space: Space): string => `
UPLOAD ${space} FILE TO path
    local_path [ overwrite ];

path = '<path>'
local_path = FROM '<local-path>'
overwrite = OVERWRITE

Description
-----------
Copies a local file into ${PLACES[space]}.

Arguments
---------
* \`<path>\`: the new file's name, or \`/\` to keep the local one.

Remarks
-------
* Replacing a file takes \`OVERWRITE\`. The old file stays until the new one has arrived whole.

Examples
--------
Upload a new version of a notebook::

    UPLOAD ${space} FILE TO 'forecast.ipynb' FROM '~/notebooks/forecast.ipynb' OVERWRITE;
`;

const download = (space: Space): string => `
DOWNLOAD ${space} FILE path
    [ local_path ] [ overwrite ] [ encoding ];

path = '<path>'
local_path = TO '<local-path>'
overwrite = OVERWRITE
encoding = ENCODING '<encoding>'

Description
-----------
Saves a file of ${PLACES[space]} locally or, without \`TO\`, returns its content.

Remarks
-------
* Columns, without \`TO\`: \`Data\`.
* \`TO\`, \`OVERWRITE\` and \`ENCODING\` are as in \`DOWNLOAD STAGE FILE\`.

Examples
--------
Save a notebook in a local folder::

    DOWNLOAD ${space} FILE 'forecast.ipynb' TO '~/notebooks/';
`;

const drop = (space: Space): string => `
DROP ${space} <file-type> path [ recursive ];

path = '<path>'
recursive = RECURSIVE

Description
-----------
Deletes a file or a folder from ${PLACES[space]}.

Remarks
-------
* A folder that is not empty takes \`RECURSIVE\`, which changes nothing for a file.
${NO_FOLDERS}

Examples
--------
Delete a notebook::

    DROP ${space} FILE 'forecast.ipynb';
`;

const createFolder = (space: Space): string => `
CREATE ${space} FOLDER path [ overwrite ];

path = '<path>'
overwrite = OVERWRITE

Description
-----------
Asks for a folder in ${PLACES[space]}.

Remarks
-------
* \`OVERWRITE\` is as in \`CREATE STAGE FOLDER\`.
${NO_FOLDERS}

Examples
--------
Ask for a folder::

    CREATE ${space} FOLDER 'drafts';
`;

export const SHOW_PERSONAL_FILES = show('PERSONAL');
export const UPLOAD_PERSONAL_FILE = upload('PERSONAL');
export const DOWNLOAD_PERSONAL_FILE = download('PERSONAL');
export const DROP_PERSONAL = drop('PERSONAL');
export const CREATE_PERSONAL_FOLDER = createFolder('PERSONAL');

export const SHOW_SHARED_FILES = show('SHARED');
export const UPLOAD_SHARED_FILE = upload('SHARED');
export const DOWNLOAD_SHARED_FILE = download('SHARED');
export const DROP_SHARED = drop('SHARED');
export const CREATE_SHARED_FOLDER = createFolder('SHARED');
