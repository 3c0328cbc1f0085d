import { type Context, FusionError, ifExists, type LocalEntry } from '../../src/engine/index.js';
import type { FileSpace } from '../../src/management/index.js';
import { withProgress } from '../shared.js';

const FILES_AT_ONCE = 4;

interface TreeOptions {
  /** The remote folder: '' or a path that ends in `/`. */
  folder: string;
  localPath: string;
  overwrite: boolean;
}

export function uploadFile(
  context: Context,
  space: FileSpace,
  path: string,
  file: LocalEntry,
  overwrite: boolean,
): Promise<void> {
  return space.upload(path, () => context.files.read(file.path), { overwrite, size: file.size });
}

/** Sends nothing unless every entry has a place. `makeFolders` is for spaces whose folders do not follow from paths. */
export async function uploadTree(
  context: Context,
  space: FileSpace,
  entries: LocalEntry[],
  { folder, overwrite, makeFolders }: Omit<TreeOptions, 'localPath'> & { makeFolders: boolean },
): Promise<void> {
  const folders = entries.filter(({ type }) => type === 'directory').map(({ name }) => `${folder}${name}/`);
  const files = entries.filter(({ type }) => type === 'file');
  const present = await remotePaths(space, folder, folders);
  for (const entry of entries) checkPlace(present, folder + entry.name, entry.type, overwrite);

  if (makeFolders) {
    for (const path of [folder, ...folders].filter((each) => !present.has(each))) {
      await space.createFolder(path, { parents: path === folder });
    }
  }
  let uploaded = 0;
  try {
    await forEach(context, files, async (file) => {
      await uploadFile(context, space, folder + file.name, file, overwrite);
      uploaded++;
    });
  } catch (error) {
    throw withProgress(error, uploaded > 0 && `${uploaded} of ${files.length} files were uploaded and remain.`);
  }
}

export async function downloadTree(
  context: Context,
  space: FileSpace,
  { folder, localPath, overwrite }: TreeOptions,
): Promise<void> {
  await context.files.writeFolder(
    localPath,
    async (target) =>
      forEach(context, await space.list(folder, { recursive: true }), (entry) => {
        const name = entry.path.slice(folder.length);
        return entry.type === 'file'
          ? target.addFile(name, () => space.download(entry))
          : target.addFolder(name.slice(0, -1));
      }),
    { overwrite },
  );
}

/** What the top folder and its subfolders hold already. Folders that the upload does not touch are not read. */
async function remotePaths(space: FileSpace, top: string, subfolders: string[]): Promise<Set<string>> {
  const present = new Set<string>();
  for (const folder of [top, ...subfolders]) {
    if (folder !== top && !present.has(folder)) continue;
    const entries = await ifExists(folder !== '', () => space.list(folder));
    if (entries) present.add(folder);
    for (const { path } of entries ?? []) present.add(path);
  }
  return present;
}

function checkPlace(present: Set<string>, path: string, type: LocalEntry['type'], overwrite: boolean): void {
  const refuse = (reason: string): never => {
    throw new FusionError('FUSION_ALREADY_EXISTS', `Nothing was uploaded: '${path}' ${reason}`);
  };
  if (type === 'directory' && present.has(path)) refuse('is a folder here but a file there.');
  if (type === 'file' && present.has(`${path}/`)) refuse('is a file here but a folder there.');
  if (type === 'file' && present.has(path) && !overwrite) refuse('already exists. Add OVERWRITE to replace it.');
}

/** Works on several items at once, or in order for a dry run. After a failure it lets the running ones end. */
async function forEach<Item>(context: Context, items: Item[], work: (item: Item) => Promise<void>): Promise<void> {
  const queue = items.values();
  const failures: unknown[] = [];
  const worker = async (): Promise<void> => {
    for (const item of queue) {
      if (failures.length > 0) return;
      await work(item).catch((error: unknown) => failures.push(error));
    }
  };
  await Promise.all(Array.from({ length: context.dryRun ? 1 : FILES_AT_ONCE }, worker));
  if (failures.length > 0) throw failures[0];
}
