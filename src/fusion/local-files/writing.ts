import type { Stats } from 'node:fs';
import { lstat, mkdir } from 'node:fs/promises';
import { dirname, join } from 'node:path';
import { type Content, Draft } from './draft.js';
import { alreadyExists, localFileError, show, systemCode } from './errors.js';
import { isPlainName, isWithin, nearestExisting, resolveLinks } from './paths.js';

export interface Target {
  /** As the statement gave it. */
  path: string;
  /** Absolute, with its links resolved. */
  real: string;
  overwrite: boolean;
  dryRun: boolean;
  signal: AbortSignal;
}

/** Adds to a folder that is being written. Names lie below it, with `/` between the segments. */
export interface FolderWriter {
  addFolder(name: string): Promise<void>;
  addFile(name: string, content: Content): Promise<void>;
}

const DRAFT_NAME = 'new';

export async function writeFile(given: Target, content: Content, name: string | undefined): Promise<void> {
  const isFolder = given.path.endsWith('/') || (await lookUp(given.real))?.isDirectory();
  if (isFolder && name === undefined) throw localFileError(`The local path ${show(given.path)} is a folder.`);
  const target = isFolder && name !== undefined ? await below(given, [name]) : given;
  await checkPlace(target, 'file');
  if (target.dryRun) return;

  await Draft.within((await nearestExisting(dirname(target.real))).existing, target.signal, async (draft) => {
    await draft.addFile(DRAFT_NAME, content);
    await draft.publish(DRAFT_NAME, target.real, target.overwrite);
  });
}

export async function writeFolder(target: Target, fill: (folder: FolderWriter) => Promise<void>): Promise<void> {
  const exists = await checkPlace(target, 'folder');
  const merges: (() => Promise<unknown>)[] = [];
  const place = async (name: string, kind: 'file' | 'folder'): Promise<string> => {
    const entry = await below(target, name.split('/'));
    await checkPlace(entry, kind);
    return entry.real;
  };
  const writerFor = (draft?: Draft): FolderWriter => ({
    async addFolder(name): Promise<void> {
      const real = await place(name, 'folder');
      draft?.addFolder(join(DRAFT_NAME, name));
      merges.push(() => mkdir(real, { recursive: true }));
    },
    async addFile(name, content): Promise<void> {
      const real = await place(name, 'file');
      await draft?.addFile(join(DRAFT_NAME, name), content);
      merges.push(async () => draft?.publish(join(DRAFT_NAME, name), real, true));
    },
  });
  if (target.dryRun) return fill(writerFor());

  await Draft.within((await nearestExisting(target.real)).existing, target.signal, async (draft) => {
    draft.addFolder(DRAFT_NAME);
    await fill(writerFor(draft));
    if (!exists) return draft.publish(DRAFT_NAME, target.real, false);
    for (const merge of merges) await merge();
  });
}

/** The place of a remote name in a folder. Neither the name nor a link that is already there may lead out of it. */
async function below(folder: Target, segments: string[]): Promise<Target> {
  const name = segments.join('/');
  if (!segments.every((segment) => isPlainName(segment))) {
    throw localFileError(`${show(name)} cannot be used as the name of a local file.`);
  }
  const path = join(folder.path, name);
  const real = await resolveLinks(folder.real, name);
  if (!isWithin(folder.real, real)) {
    throw localFileError(`The local path ${show(path)} is a link that leads out of ${show(folder.path)}.`);
  }
  return { ...folder, path, real };
}

/** Refuses a place that is taken, and says whether there is something to overwrite. */
async function checkPlace({ path, real, overwrite }: Target, kind: 'file' | 'folder'): Promise<boolean> {
  const old = await lookUp(real);
  if (!old) return false;
  if (kind === 'file' ? !old.isFile() : !old.isDirectory()) {
    throw localFileError(`The local path ${show(path)} exists and is not a regular ${kind}.`);
  }
  if (!overwrite) throw alreadyExists(path);
  return true;
}

function lookUp(path: string): Promise<Stats | undefined> {
  return lstat(path).catch((error: unknown) => {
    if (systemCode(error) === 'ENOENT') return undefined;
    throw error;
  });
}
