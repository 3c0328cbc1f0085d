const MODEL_NAME = `model_name = '<model-name>'`;

const PROJECT_REMARK =
  '* The model is looked up in the inference project `SINGLESTOREDB_PROJECT`, which is not an ID from `SHOW PROJECTS`.';

export const SHOW_MODELS = `
SHOW MODELS [ <like> ] [ <where> ]
    [ <order-by> ] [ <limit> ];

Description
-----------
Lists the hosted inference models. For uploaded model files, see \`SHOW CUSTOM MODELS\`.

Remarks
-------
* Columns: \`Model Name\`, \`Status\`. \`LIKE\` tests the name.

Examples
--------
See which models are running::

    SHOW MODELS WHERE Status = 'Active';
`;

export const START_MODEL = `
START MODEL model_name;

${MODEL_NAME}

Description
-----------
Starts a hosted model, and returns without waiting for it.

Remarks
-------
* Columns: \`Status\`, \`Message\`.
${PROJECT_REMARK}

Examples
--------
Bring a model back::

    START MODEL summarizer;
`;

export const STOP_MODEL = `
STOP MODEL model_name;

${MODEL_NAME}

Description
-----------
Suspends a hosted model until the next \`START MODEL\`.

Remarks
-------
* Columns: \`Status\`, \`Message\`.
${PROJECT_REMARK}

Examples
--------
Suspend a model that is not in use::

    STOP MODEL embedder;
`;

export const DROP_MODEL = `
DROP MODEL model_name;

${MODEL_NAME}

Description
-----------
Deletes a hosted model.

Remarks
-------
* Columns: \`Model Name\`, \`Status\`, \`Message\`.
${PROJECT_REMARK}

Examples
--------
Delete a model::

    DROP MODEL summarizer;
`;
