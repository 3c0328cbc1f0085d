import { posix } from 'node:path';
import { z } from 'zod';
import * as grammar from '../grammars/stage.js';
import {
  defineHandler,
  FusionError,
  keywordParam,
  referenceParam,
  resolveStage,
  type SQLHandler,
} from '../src/engine/index.js';
import { folderPath } from '../src/management/index.js';
import { listAll, namesAndIds } from './completions.js';
import {
  type AtPath,
  assumesIn,
  createFolder,
  download,
  drop,
  type Place,
  showFiles,
  upload,
} from './files/commands.js';
import { stagePaths } from './files/completions.js';
import { downloadTree, uploadTree } from './files/transfers.js';
import { assumeStage } from './places.js';

/** With the word GROUP or CLUSTER, the clause's value is that word and then the deployment. */
const deploymentParam = z.preprocess(
  (value) => (Array.isArray(value) ? value : [null, value]),
  z
    .tuple([keywordParam(['group', 'cluster']).nullable(), referenceParam.nullable()])
    .transform(([kind, reference]) => reference && (kind ? { ...reference, kind } : reference)),
);

const stage: Place = {
  params: { in_deployment: deploymentParam },
  complete: {
    ...namesAndIds('deployment', (api) =>
      listAll(api.workspaceGroups, api.starterWorkspaces, api.clusters, api.starterClusters),
    ),
    'stage-path': stagePaths,
    'new-stage-path': stagePaths,
  },
  open: ({ in_deployment }, context) => resolveStage(context, in_deployment),
  assumes: (path, { in_deployment }, context) => assumeStage(context, path, in_deployment),
};

function uploadFolder(source: string): SQLHandler {
  return defineHandler<AtPath & { local_path: string }>({
    grammar: source,
    complete: stage.complete,
    params: stage.params,
    assumes: assumesIn(stage),
    async run(params, context) {
      const entries = await context.files.tree(params.local_path);
      const options = { folder: folderPath(params.path), overwrite: params.overwrite, makeFolders: true };
      await uploadTree(context, await stage.open(params, context), entries, options);
    },
  });
}

function downloadFolder(source: string): SQLHandler {
  return defineHandler<AtPath & { local_path: string | null }>({
    grammar: source,
    complete: stage.complete,
    params: stage.params,
    assumes: assumesIn(stage),
    async run(params, context) {
      const folder = folderPath(params.path);
      if (folder === '' && params.local_path === null) {
        throw new FusionError(
          'FUSION_INVALID_VALUE',
          "The root of a Stage has no name to save it under. Add TO '<local-path>'.",
        );
      }
      const localPath = params.local_path ?? `./${posix.basename(folder)}`;
      await downloadTree(context, await stage.open(params, context), {
        folder,
        localPath,
        overwrite: params.overwrite,
      });
    },
  });
}

function rename(source: string, type: 'file' | 'directory'): SQLHandler {
  return defineHandler<AtPath & { new_path: string }>({
    grammar: source,
    complete: stage.complete,
    params: stage.params,
    destroys: ({ overwrite }) =>
      overwrite && type === 'directory'
        ? { message: 'This deletes any folder that has the new path.', evident: true }
        : undefined,
    assumes: assumesIn(stage),
    async run(params, context) {
      const { path, new_path, overwrite } = params;
      await (await stage.open(params, context)).rename(path, new_path, { overwrite, type });
    },
  });
}

/** Takes `IN CLUSTER x` only where the statement has no other reading: `IN cluster RECURSIVE` names a Stage's owner. */
function stageCommand(source: string, define: (source: string) => SQLHandler): SQLHandler {
  const plain = define(source);
  let withWord: SQLHandler | undefined;
  function readerOf(...statement: Parameters<SQLHandler['parse']>): SQLHandler {
    if (!/cluster/i.test(statement[0]) || parses(plain, statement)) return plain;
    withWord ??= define(source.replace('IN [ GROUP ]', 'IN [ CLUSTER ]'));
    return parses(withWord, statement) ? withWord : plain;
  }
  return {
    ...plain,
    parse: (...statement) => readerOf(...statement).parse(...statement),
    execute: (sql, context) => readerOf(sql, context.sqlMode).execute(sql, context),
    check: (...statement) => readerOf(...statement).check(...statement),
    assumedPlaces: async (sql, context) => (await readerOf(sql, context.sqlMode).assumedPlaces?.(sql, context)) ?? [],
    destruction: async (sql, context) => readerOf(sql, context.sqlMode).destruction?.(sql, context),
  };
}

function parses(handler: SQLHandler, statement: Parameters<SQLHandler['parse']>): boolean {
  try {
    handler.parse(...statement);
    return true;
  } catch {
    return false;
  }
}

export const stageHandlers: SQLHandler[] = [
  stageCommand(grammar.SHOW_STAGE_FILES, (source) => showFiles(stage, source)),
  stageCommand(grammar.UPLOAD_FILE_TO_STAGE, (source) => upload(stage, source)),
  stageCommand(grammar.UPLOAD_FOLDER_TO_STAGE, uploadFolder),
  stageCommand(grammar.DOWNLOAD_STAGE_FILE, (source) => download(stage, source)),
  stageCommand(grammar.DOWNLOAD_STAGE_FOLDER, downloadFolder),
  stageCommand(grammar.CREATE_STAGE_FOLDER, (source) => createFolder(stage, source)),
  stageCommand(grammar.RENAME_STAGE_FILE, (source) => rename(source, 'file')),
  stageCommand(grammar.RENAME_STAGE_FOLDER, (source) => rename(source, 'directory')),
  stageCommand(grammar.DROP_STAGE_FILE, (source) => drop(stage, source, 'FILE')),
  stageCommand(grammar.DROP_STAGE_FOLDER, (source) => drop(stage, source, 'FOLDER')),
];
