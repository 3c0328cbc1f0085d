import type { Stats } from 'node:fs';
import { lstat } from 'node:fs/promises';
import { dirname, join } from 'node:path';
import { type Content, type Destination, Draft, type DraftEntry } from './draft.js';
import { alreadyExists, localFileError, show, systemCode } from './errors.js';
import { checkLength, isPlainName, isWithin, nearestExisting, resolveLinks } from './paths.js';

export interface Target extends Destination {
  overwrite: boolean;
  dryRun: boolean;
}

/** Adds to a folder that is being written. Names are relative to it, with `/` between the segments. */
export interface FolderWriter {
  addFolder(name: string): Promise<void>;
  addFile(name: string, content: Content): Promise<void>;
}

export async function writeFile(given: Target, content: Content, name: string | undefined): Promise<void> {
  const isFolder = given.path.endsWith('/') || (await lookUp(given.real))?.isDirectory();
  if (isFolder && name === undefined) throw localFileError(`The local path ${show(given.path)} is a folder.`);
  const target = isFolder && name !== undefined ? await below(given, [name]) : given;
  await checkPlace(target, 'file');
  if (target.dryRun) return;

  await Draft.within((await nearestExisting(dirname(target.real))).existing, target, async (draft) => {
    await draft.addFile('', content);
    await draft.publish(target.overwrite);
  });
}

export async function writeFolder(target: Target, fill: (folder: FolderWriter) => Promise<void>): Promise<void> {
  const exists = await checkPlace(target, 'folder');
  const entries: DraftEntry[] = [];
  const place = async (name: string, kind: DraftEntry['kind']): Promise<string> => {
    const entry = await below(target, name.split('/'));
    await checkPlace(entry, kind);
    return entry.real;
  };
  const writerFor = (draft?: Draft): FolderWriter => ({
    async addFolder(name): Promise<void> {
      const real = await place(name, 'folder');
      draft?.addFolder(name);
      entries.push({ name, real, kind: 'folder' });
    },
    async addFile(name, content): Promise<void> {
      const real = await place(name, 'file');
      await draft?.addFile(name, content);
      entries.push({ name, real, kind: 'file' });
    },
  });
  if (target.dryRun) return fill(writerFor());

  await Draft.within((await nearestExisting(target.real)).existing, target, async (draft) => {
    draft.addFolder('');
    await fill(writerFor(draft));
    await (exists ? draft.merge(entries) : draft.publish(false));
  });
}

/** The target for a remote name inside a folder. Neither the name nor an existing link may escape the folder. */
async function below(folder: Target, segments: string[]): Promise<Target> {
  const name = segments.join('/');
  checkLength(name);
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

/** Throws if the path exists and may not be overwritten. Returns whether it exists. */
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
