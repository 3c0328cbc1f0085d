// For read-modify-write changes, which are those of firewalls and sizes.
import type { Api } from '../api.js';
import { UnconfirmedChangeError } from '../errors.js';
import { sleep } from '../timing.js';

const PAUSE_MS = 25;

/** Global, because a pool may run each statement of a script on another connection. */
const busy = new Set<string>();

/** Does the work once no other work with this key is running. `title` names what it changes. */
export async function withLock<T>(api: Api, key: string, title: string, work: () => Promise<T>): Promise<T> {
  if (api.dryRun) return work();
  while (busy.has(key)) await sleep(PAUSE_MS, api.signal, `The change of ${title}`);
  busy.add(key);
  return work().finally(() => busy.delete(key));
}

/** Calls `note` unless the change is known not to have happened. One whose reply was lost may show later. */
export async function noteIfSent(sending: Promise<void>, note: () => void): Promise<void> {
  try {
    await sending;
  } catch (error) {
    if (error instanceof UnconfirmedChangeError) note();
    throw error;
  }
  note();
}
