import { randomBytes } from 'node:crypto';
import { posix } from 'node:path';
import { hasCode, messageOf } from '../../errors/fusion-error.js';
import { type Replacement, StrandedError } from '../consistency/replacements.js';
import { ignoreNotFound, ManagementError, quote } from '../errors.js';
import type { StreamedBody } from '../http/request.js';
import { parentOf } from './paths.js';
import type { Store } from './store.js';

const CLEAN_UP_TIMEOUT_MS = 5000;

/** Uploads beside the old file, then swaps the two, so that the old one outlives any failure. */
export function overwriteFile(store: Store, path: string, upload: StreamedBody): Promise<void> {
  return store.api.replacing(store.describe(path), async (replacement) => {
    const temporary = temporaryName(path, 'new');
    try {
      await store.putFile(temporary, upload);
      store.api.throwIfCancelled(`Replacing ${store.describe(path)}`);
      await swap(store.uncancellable(), temporary, path, replacement);
    } catch (error) {
      if (upload.whole && !(error instanceof StrandedError)) {
        replacement.whereabouts = `${store.describe(path)} was not replaced, but ${quote(temporary)} may remain.`;
        await discard(store, temporary);
      }
      throw error;
    }
  });
}

/** Moves `source` onto an existing `target`. */
export function moveOnto(store: Store, source: string, target: string): Promise<void> {
  return store.api.replacing(store.describe(target), (replacement) =>
    swap(store.uncancellable(), source, target, replacement),
  );
}

/** Replaces a folder with an empty one. */
export function emptyFolder(caller: Store, path: string): Promise<void> {
  const store = caller.uncancellable();
  return caller.api.replacing(store.describe(path), async (replacement) => {
    replacement.whereabouts = `The folder ${store.describe(path)} may have been deleted, and not yet made again.`;
    await store.remove(path);
    await store.putFolder(path).catch((error: unknown) => {
      throw new StrandedError(
        `The folder ${store.describe(path)} was deleted, but making it again failed. ${messageOf(error)}`,
      );
    });
    replacement.isDone = true;
  });
}

/** The API cannot move onto a name that is taken, so the target is first renamed to a backup. */
async function swap(store: Store, source: string, target: string, replacement: Replacement): Promise<void> {
  const backup = temporaryName(target, 'old');
  const remains = `The old content may be at ${quote(backup)} and the new at ${quote(source)}.`;
  const interrupted = `Replacing ${store.describe(target)} was interrupted. ${remains}`;
  replacement.whereabouts = interrupted;
  let isBackedUp = false;
  try {
    await store.move(target, backup);
    isBackedUp = true;
    await store.move(source, target);
  } catch (error) {
    const stranded = new StrandedError(`${interrupted} ${messageOf(error)}`);
    // A move that got no answer may yet happen, although there is no sign of it.
    const mayYetMove = !isBackedUp && hasCode(error, 'FUSION_OUTCOME_UNKNOWN') && !wasAnswered(error);
    const outcome = await settle(store, source, target, backup).catch(() => Promise.reject(stranded));
    if (outcome === 'untouched' && (mayYetMove || isBackedUp)) throw stranded;
    if (outcome !== 'swapped') throw error;
  }
  replacement.isDone = true;
  const leftover = `${store.describe(target)} was replaced, but ${quote(backup)} may remain`;
  replacement.whereabouts = `${leftover}. It holds the old content.`;
  await store.remove(backup).catch((error) => store.api.warn(`${leftover}: ${messageOf(error)}`));
}

function wasAnswered(error: unknown): boolean {
  return error instanceof ManagementError && error.status !== undefined;
}

/** A move may take effect although its reply is lost. Looks at what happened, and puts the old target back if needed. */
async function settle(
  store: Store,
  source: string,
  target: string,
  backup: string,
): Promise<'untouched' | 'swapped' | 'undone'> {
  if (!(await store.stat(backup))) return 'untouched';
  if (!(await store.stat(source)) && (await store.stat(target))) return 'swapped';
  await store.move(backup, target);
  return 'undone';
}

async function discard(store: Store, path: string): Promise<void> {
  const signal = AbortSignal.timeout(CLEAN_UP_TIMEOUT_MS);
  await store
    .uncancellable()
    .with({ signal })
    .remove(path)
    .catch(ignoreNotFound)
    .catch(() => store.api.warn(`The temporary file ${store.describe(path)} may remain.`));
}

/** Keeps the extension, because a space may take only notebooks. */
function temporaryName(path: string, role: 'new' | 'old'): string {
  const ending = path.endsWith('/') ? '/' : posix.extname(path);
  return `${parentOf(path)}fusion-${role}-${randomBytes(6).toString('hex')}${ending}`;
}
