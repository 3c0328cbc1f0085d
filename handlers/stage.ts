import { posix } from 'node:path';
import { z } from 'zod';
import * as grammar from '../grammars/stage.js';
import { defineHandler, FusionError, referenceParam, resolveStage, type SQLHandler } from '../src/fusion/index.js';
import { folderPath } from '../src/management/index.js';
import { createFolder, download, drop, type Place, paramsIn, showFiles, upload } from './files/commands.js';
import { downloadTree, uploadTree } from './files/transfers.js';

/** With the optional word GROUP, the clause's value is that word and then the deployment. */
const deploymentParam = z.preprocess(
  (value) => (Array.isArray(value) ? value.at(-1) : value),
  referenceParam.nullable(),
);

const stage: Place = {
  clauses: { in_deployment: deploymentParam },
  open: ({ in_deployment }, context) => resolveStage(context, in_deployment),
};

const uploadFolder = defineHandler({
  grammar: grammar.UPLOAD_FOLDER_TO_STAGE,
  params: paramsIn(stage, { path: z.string(), local_path: z.string(), overwrite: z.boolean() }),
  async run(params, context) {
    const entries = await context.files.tree(params.local_path);
    const options = { folder: folderPath(params.path), overwrite: params.overwrite, makeFolders: true };
    await uploadTree(context, await stage.open(params, context), entries, options);
  },
});

const downloadFolder = defineHandler({
  grammar: grammar.DOWNLOAD_STAGE_FOLDER,
  params: paramsIn(stage, { path: z.string(), local_path: z.string().nullable(), overwrite: z.boolean() }),
  async run(params, context) {
    const folder = folderPath(params.path);
    if (folder === '' && params.local_path === null) {
      throw new FusionError(
        'FUSION_INVALID_VALUE',
        "The root of a Stage has no name to save it under. Add TO '<local-path>'.",
      );
    }
    const localPath = params.local_path ?? `./${posix.basename(folder)}`;
    await downloadTree(context, await stage.open(params, context), { folder, localPath, overwrite: params.overwrite });
  },
});

function rename(source: string, type: 'file' | 'directory'): SQLHandler {
  return defineHandler({
    grammar: source,
    params: paramsIn(stage, { path: z.string(), new_path: z.string(), overwrite: z.boolean() }),
    async run(params, context) {
      const { path, new_path, overwrite } = params;
      await (await stage.open(params, context)).rename(path, new_path, { overwrite, type });
    },
  });
}

export const stageHandlers: SQLHandler[] = [
  showFiles(stage, grammar.SHOW_STAGE_FILES),
  upload(stage, grammar.UPLOAD_FILE_TO_STAGE),
  uploadFolder,
  download(stage, grammar.DOWNLOAD_STAGE_FILE),
  downloadFolder,
  createFolder(stage, grammar.CREATE_STAGE_FOLDER),
  rename(grammar.RENAME_STAGE_FILE, 'file'),
  rename(grammar.RENAME_STAGE_FOLDER, 'directory'),
  drop(stage, grammar.DROP_STAGE_FILE, 'FILE'),
  drop(stage, grammar.DROP_STAGE_FOLDER, 'FOLDER'),
];
