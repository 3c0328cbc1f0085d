import type { z } from 'zod';
import {
  type AssumedPlace,
  type Completers,
  type Context,
  type Destruction,
  defineHandler,
  defineListing,
  FusionError,
  type FusionSQLResult,
  type Reference,
  type SQLHandler,
  tabulate,
} from '../../src/engine/index.js';
import { type FileEntry, type FileSpace, folderPath } from '../../src/management/index.js';
import { assumeRoot, namesInSpace } from '../places.js';
import { checkEncoding, decodeText } from './decode-text.js';
import { uploadFile } from './transfers.js';

interface Located {
  in_deployment?: Reference | null;
}

/** The params that the grammars of every space give. One function serves several grammars, so none can be inferred. */
export interface AtPath extends Located {
  path: string;
  overwrite: boolean;
}

/** Where a family of commands keeps its files. */
export interface Place {
  /** The schema of the clause that chooses the space. */
  params?: { in_deployment: z.ZodType<Reference | null> };
  complete: Completers;
  open(params: Located, context: Context): FileSpace | Promise<FileSpace>;
  /** Present if a statement may leave the space to a default. */
  assumes?(path: string | null, params: Located, context: Context): AssumedPlace[];
}

interface Listed {
  space: FileSpace;
  entry: FileEntry;
  name: string;
}

const FOLDER_CONTENTS: Destruction = { message: 'This deletes everything in the folder.', evident: true };

/** For a command whose `path` is a remote one. */
export function assumesIn(
  place: Place,
): (params: Located & { path: string | null }, context: Context) => AssumedPlace[] {
  return (params, context) => [...assumeRoot(params.path), ...(place.assumes?.(params.path, params, context) ?? [])];
}

export function showFiles(place: Place, grammar: string): SQLHandler {
  return defineListing<Located & { at_path: string | null; recursive: boolean; extended: boolean }, Listed>({
    grammar,
    complete: place.complete,
    params: place.params,
    assumes: (params, context) => assumesIn(place)({ ...params, path: params.at_path }, context),
    async list(params, context) {
      const folder = folderPath(params.at_path ?? '');
      const space = await place.open(params, context);
      const entries = await space.list(folder, { recursive: params.recursive });
      return entries.map((entry) => ({ space, entry, name: entry.path.slice(folder.length) }));
    },
    columns: { Name: ({ name }) => name },
    extended: {
      Type: ({ entry }) => entry.kind,
      Size: ['INTEGER', ({ entry }) => entry.size],
      Writable: ['BOOL', ({ entry }) => entry.writable],
      CreatedAt: ['DATETIME', ({ entry }) => entry.createdAt],
      LastModifiedAt: ['DATETIME', ({ entry }) => entry.modifiedAt],
    },
    conditional: {
      clause: 'EXTENDED',
      when: ({ extended }, { loop }) => extended || loop?.addsColumns === true,
      columns: { Path: ({ entry }) => entry.path },
    },
    names: ({ space, entry, name }) => namesInSpace(space, entry.path, name),
  });
}

export function upload(place: Place, grammar: string): SQLHandler {
  return defineHandler<AtPath & { local_path: string }>({
    grammar,
    complete: place.complete,
    params: place.params,
    assumes: assumesIn(place),
    async run(params, context) {
      const file = await context.files.info(params.local_path);
      if (file.type !== 'file') {
        throw new FusionError('FUSION_LOCAL_FILE_ERROR', `The local path '${file.path}' is a folder, not a file.`);
      }
      const space = await place.open(params, context);
      const isFolder = params.path.endsWith('/') || folderPath(params.path) === '';
      const path = isFolder ? folderPath(params.path) + file.name : params.path;
      await uploadFile(context, space, path, file, params.overwrite);
    },
  });
}

export function download(place: Place, grammar: string): SQLHandler {
  return defineHandler<AtPath & { local_path: string | null; encoding: string | null }>({
    grammar,
    complete: place.complete,
    params: place.params,
    assumes: assumesIn(place),
    async run(params, context): Promise<FusionSQLResult | undefined> {
      const { path, local_path, overwrite, encoding } = params;
      if (encoding !== null) checkEncoding(encoding);
      const space = await place.open(params, context);
      if (local_path === null && !context.dryRun) {
        const bytes = await space.read(path);
        if (encoding === null) return tabulate([bytes], { Data: ['BLOB', (data) => data] });
        return tabulate([decodeText(bytes, encoding, context.warn)], { Data: (text) => text });
      }

      const entry = await space.info(path);
      if (entry.type !== 'file') throw new FusionError('FUSION_INVALID_VALUE', `'${path}' is a folder, not a file.`);
      if (local_path === null) return undefined;
      if (encoding !== null) context.warn('ENCODING has no effect with TO: the bytes are saved unchanged.');
      await context.files.write(local_path, () => space.download(entry), { overwrite, name: entry.name });
      return undefined;
    },
  });
}

export function createFolder(place: Place, grammar: string): SQLHandler {
  return defineHandler<AtPath>({
    grammar,
    complete: place.complete,
    params: place.params,
    destroys: ({ overwrite }) => (overwrite ? FOLDER_CONTENTS : undefined),
    assumes: assumesIn(place),
    async run(params, context) {
      await (await place.open(params, context)).createFolder(params.path, {
        overwrite: params.overwrite,
        parents: true,
      });
    },
  });
}

/** Without `type`, the statement says FILE or FOLDER itself. */
export function drop(place: Place, grammar: string, type?: 'FILE' | 'FOLDER'): SQLHandler {
  return defineHandler<Located & { path: string; recursive: boolean; file_type?: string }>({
    grammar,
    complete: place.complete,
    params: place.params,
    deletes: true,
    destroys: ({ recursive }) => (recursive ? FOLDER_CONTENTS : undefined),
    assumes: assumesIn(place),
    async run(params, context) {
      const space = await place.open(params, context);
      const isFolder = (type ?? params.file_type?.toUpperCase()) === 'FOLDER';
      await (isFolder
        ? space.deleteFolder(params.path, { recursive: params.recursive })
        : space.deleteFile(params.path));
    },
  });
}
