import { createHash } from 'node:crypto';
import { once } from 'node:events';
import { PassThrough, type Readable } from 'node:stream';

export interface Attempts {
  /** Asks for the whole body, from its start. */
  open(signal: AbortSignal): Promise<Readable>;
  /** Resolves when it is time to open again, or throws the error to give up. */
  recover(error: unknown, signal: AbortSignal): Promise<void>;
  /** The error for a body that does not begin as the last one did. */
  changed(): Error;
}

/**
 * Joins the retries of a download into one stream. A retry starts from the first byte, so the part that was already
 * delivered is skipped. Its hash must match, or two versions of the file would be mixed.
 */
export async function resumable(attempts: Attempts, caller: AbortSignal | undefined): Promise<Readable> {
  const closed = new AbortController();
  const signal = caller ? AbortSignal.any([caller, closed.signal]) : closed.signal;
  const first = await attempts.open(signal);
  // It can fail before its reader listens; the reader then finds it errored.
  const output = new PassThrough().on('error', () => {}).on('close', () => closed.abort());
  // This detects changes, not attacks, and SHA-1 is the fastest hash that every Node has.
  const delivered = createHash('sha1');
  let deliveredBytes = 0;

  async function copy(body: Readable): Promise<void> {
    const repeated = createHash('sha1');
    let toSkip = deliveredBytes;
    for await (let chunk of body as AsyncIterable<Buffer>) {
      if (toSkip > 0) {
        const old = chunk.subarray(0, toSkip);
        repeated.update(old);
        toSkip -= old.length;
        if (toSkip > 0) continue;
        if (!repeated.digest().equals(delivered.copy().digest())) throw attempts.changed();
        chunk = chunk.subarray(old.length);
      }
      delivered.update(chunk);
      deliveredBytes += chunk.length;
      // After an abort it is the body that fails, with the proper error.
      if (!output.write(chunk)) await once(output, 'drain', { signal }).catch(() => {});
    }
    if (toSkip > 0) throw attempts.changed();
  }

  async function copyUntilWhole(): Promise<void> {
    for (let body = first; ; body = await attempts.open(signal)) {
      try {
        return await copy(body);
      } catch (error) {
        await attempts.recover(error, signal);
      }
    }
  }

  copyUntilWhole().then(
    () => output.end(),
    (error: Error) => output.destroy(error),
  );
  return output;
}
