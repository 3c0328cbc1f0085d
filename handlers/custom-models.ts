import * as grammar from '../grammars/custom-models.js';
import { defineHandler, FusionError, type SQLHandler } from '../src/engine/index.js';
import { folderPath } from '../src/management/index.js';
import { showFiles } from './files/commands.js';
import { pathsIn } from './files/completions.js';
import { downloadTree, uploadTree } from './files/transfers.js';
import { assumeRoot } from './places.js';

/** A model is the folder of its name. No name may stand for the root, which holds them all. */
function folderOf(modelName: string): string {
  const folder = folderPath(modelName);
  if (folder === '') throw new FusionError('FUSION_INVALID_VALUE', `'${modelName}' is not the name of a model.`);
  return folder;
}

export const customModelHandlers: SQLHandler[] = [
  showFiles(
    { open: (_params, { management }) => management.files.models, complete: { path: pathsIn('models') } },
    grammar.SHOW_CUSTOM_MODELS,
  ),

  defineHandler({
    grammar: grammar.UPLOAD_CUSTOM_MODEL,
    assumes: ({ model_name }) => assumeRoot(model_name),
    async run({ model_name, local_path, overwrite }, context) {
      const options = { folder: folderOf(model_name), overwrite, makeFolders: false };
      const source = await context.files.info(local_path);
      const entries = source.type === 'file' ? [source] : await context.files.tree(local_path);
      if (!entries.some(({ type }) => type === 'file')) {
        throw new FusionError('FUSION_LOCAL_FILE_ERROR', `The local folder '${local_path}' holds no files.`);
      }
      await uploadTree(context, context.management.files.models, entries, options);
    },
  }),

  defineHandler({
    grammar: grammar.DOWNLOAD_CUSTOM_MODEL,
    assumes: ({ model_name }) => assumeRoot(model_name),
    run({ model_name, local_path, overwrite }, context) {
      const folder = folderOf(model_name);
      const localPath = local_path ?? `./${folder.slice(0, -1)}`;
      return downloadTree(context, context.management.files.models, { folder, localPath, overwrite });
    },
  }),

  defineHandler({
    grammar: grammar.DROP_CUSTOM_MODEL,
    destroys: () => ({ message: "This deletes all of the model's files.", evident: true }),
    assumes: ({ model_name }) => assumeRoot(model_name),
    run: ({ model_name }, { management }) =>
      management.files.models.deleteFolder(folderOf(model_name), { recursive: true }),
  }),
];
