export const SHOW_CUSTOM_MODELS = `
SHOW CUSTOM MODELS [ at_path ]
    [ <like> ] [ <where> ] [ <order-by> ] [ <limit> ]
    [ recursive ] [ <extended> ];

at_path = AT '<path>'
recursive = RECURSIVE

Description
-----------
Lists the custom models, each of which is a folder of files. \`AT\` and \`RECURSIVE\` look inside them.

Remarks
-------
* Columns: \`Name\`, which ends in \`/\` for a folder. \`EXTENDED\` adds \`Type\`, \`Size\`, \`Writable\`, \`CreatedAt\`,
  \`LastModifiedAt\`, \`Path\`.

Examples
--------
See the files of one model::

    SHOW CUSTOM MODELS AT 'sentiment' RECURSIVE EXTENDED WHERE Type = 'file';
`;

export const UPLOAD_CUSTOM_MODEL = `
UPLOAD CUSTOM MODEL model_name
    local_path [ overwrite ];

model_name = '<model-name>'
local_path = FROM '<local-path>'
overwrite = OVERWRITE

Description
-----------
Adds a local file, or all the files below a local folder, to a custom model. A new name makes a new model.

Remarks
-------
* Without \`OVERWRITE\`, nothing is sent if the model has any of the files already. Its other files are kept.

Examples
--------
Upload a trained model::

    UPLOAD CUSTOM MODEL churn FROM './checkpoints/final';
`;

export const DOWNLOAD_CUSTOM_MODEL = `
DOWNLOAD CUSTOM MODEL model_name
    [ local_path ] [ overwrite ];

model_name = '<model-name>'
local_path = TO '<local-path>'
overwrite = OVERWRITE

Description
-----------
Copies the files of a custom model into a local folder. Nothing appears there until every file has arrived.

Arguments
---------
* \`<local-path>\`: by default, a folder with the model's name in the working directory. One that exists takes
  \`OVERWRITE\`, and keeps the files that the model does not have.

Examples
--------
Fetch a model::

    DOWNLOAD CUSTOM MODEL sentiment TO '~/models/sentiment';
`;

export const DROP_CUSTOM_MODEL = `
DROP CUSTOM MODEL model_name;

model_name = '<model-name>'

Description
-----------
Deletes a custom model with all its files.

Examples
--------
Delete a model::

    DROP CUSTOM MODEL sentiment;
`;
