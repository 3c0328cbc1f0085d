import { randomBytes } from 'node:crypto';
import { posix } from 'node:path';
import { FusionError, messageOf } from '../../errors/fusion-error.js';
import { ignoreNotFound, quote } from '../errors.js';
import type { StreamedBody } from '../http/request.js';
import { parentOf } from './paths.js';
import type { Store } from './store.js';

const CLEAN_UP_TIMEOUT_MS = 5000;

/** Uploads beside the old file, then swaps the two, so that the old one outlives any failure. */
export async function overwriteFile(store: Store, path: string, upload: StreamedBody): Promise<void> {
  const temporary = spareName(path, 'new');
  try {
    await store.putFile(temporary, upload);
    await replace(store, temporary, path);
  } catch (error) {
    if (upload.whole && !(error instanceof InterruptedSwap)) await discard(store, temporary);
    throw error;
  }
}

/** Moves `source` onto an existing `target`. The API cannot do that in one step, so the target first steps aside. */
export async function replace(caller: Store, source: string, target: string): Promise<void> {
  caller.api.throwIfCancelled(`Replacing ${caller.describe(target)}`);
  const store = caller.uncancellable();
  const backup = spareName(target, 'old');
  try {
    await store.move(target, backup);
    await store.move(source, target);
  } catch (error) {
    const didSwap = await settle(store, source, target, backup).catch(() => {
      const remains = `The old content may be at ${quote(backup)} and the new at ${quote(source)}.`;
      const message = `Replacing ${store.describe(target)} was interrupted. ${remains} ${messageOf(error)}`;
      throw new InterruptedSwap('FUSION_OUTCOME_UNKNOWN', message);
    });
    if (!didSwap) throw error;
  }
  await store.remove(backup).catch((error) => {
    store.api.warn(`${store.describe(target)} was replaced, but ${quote(backup)} may remain: ${messageOf(error)}`);
  });
}

class InterruptedSwap extends FusionError {}

/** A move may take effect although its reply is lost. Looks at what happened, and puts the old target back if needed. */
async function settle(store: Store, source: string, target: string, backup: string): Promise<boolean> {
  if (!(await store.stat(backup))) return false;
  if (!(await store.stat(source)) && (await store.stat(target))) return true;
  await store.move(backup, target);
  return false;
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
function spareName(path: string, role: 'new' | 'old'): string {
  const ending = path.endsWith('/') ? '/' : posix.extname(path);
  return `${parentOf(path)}fusion-${role}-${randomBytes(6).toString('hex')}${ending}`;
}
