import { FusionError } from '../../errors/fusion-error.js';
import { ignoreNotFound } from '../errors.js';
import type { FileEntry } from './entries.js';
import type { Store } from './store.js';

const PARALLEL_REQUESTS = 8;
const MAX_DEPTH = 256;

/** Everything below the given entries, each folder before its contents. One request per folder, several at a time. */
export async function walk(caller: Store, top: FileEntry[]): Promise<FileEntry[]> {
  const stop = new AbortController();
  const store = caller.with({ signal: stop.signal });
  const contents = new Map<FileEntry, FileEntry[]>();
  const waiting = top.filter(isFolder);

  async function read(folder: FileEntry): Promise<void> {
    if (folder.path.split('/').length > MAX_DEPTH + 1) {
      throw new FusionError('FUSION_LIMIT_EXCEEDED', `Folders are nested more than ${MAX_DEPTH} deep.`);
    }
    // A folder that was deleted since its parent was listed is empty.
    const children = (await store.children(folder.path).catch(ignoreNotFound)) ?? [];
    contents.set(folder, children);
    for (const child of children) if (isFolder(child)) waiting.push(child);
  }

  await new Promise<void>((resolve, reject) => {
    let running = 0;
    function advance(): void {
      if (stop.signal.aborted) return;
      for (const folder of waiting.splice(Math.max(0, waiting.length - (PARALLEL_REQUESTS - running)))) {
        running++;
        read(folder).then(() => {
          running--;
          advance();
        }, reject);
      }
      if (running === 0) resolve();
    }
    advance();
  }).finally(() => stop.abort());

  const ordered: FileEntry[] = [];
  function append(entries: FileEntry[] = []): void {
    for (const entry of entries) {
      ordered.push(entry);
      append(contents.get(entry));
    }
  }
  append(top);
  return ordered;
}

function isFolder(entry: FileEntry): boolean {
  return entry.type === 'directory';
}
