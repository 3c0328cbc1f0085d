import { randomBytes } from 'node:crypto';
import { createWriteStream, mkdirSync, openSync, rmSync } from 'node:fs';
import { chmod, link, lstat, mkdir, rename } from 'node:fs/promises';
import { dirname, join } from 'node:path';
import { finished, pipeline } from 'node:stream/promises';
import { systemCode } from './errors.js';

/** A file's bytes. The function is called only when they are needed. */
export type Content = () => Promise<AsyncIterable<Uint8Array>> | AsyncIterable<Uint8Array> | Iterable<Uint8Array>;

/**
 * A hidden folder in which files are completed before they take their place. Its entries are made and removed
 * synchronously: a cancelled statement rejects at once, and by then nothing of it may be left.
 */
export class Draft {
  readonly #folder: string;
  readonly #signal: AbortSignal;

  private constructor(folder: string, signal: AbortSignal) {
    this.#folder = folder;
    this.#signal = signal;
  }

  static async within(parent: string, signal: AbortSignal, use: (draft: Draft) => Promise<void>): Promise<void> {
    signal.throwIfAborted();
    const folder = join(parent, `.fusion-sql-${randomBytes(6).toString('hex')}.part`);
    mkdirSync(folder, { mode: 0o700 });
    const discard = (): void => rmSync(folder, { recursive: true, force: true, maxRetries: 2 });
    const discardQuietly = (): void => {
      try {
        discard();
      } catch {
        // An abort listener must not throw. The attempt below reports the failure.
      }
    };
    signal.addEventListener('abort', discardQuietly);
    try {
      await use(new Draft(folder, signal));
    } finally {
      signal.removeEventListener('abort', discardQuietly);
      discard();
    }
  }

  addFolder(name: string): void {
    this.#signal.throwIfAborted();
    mkdirSync(join(this.#folder, name), { recursive: true });
  }

  async addFile(name: string, content: Content): Promise<void> {
    this.addFolder(dirname(name));
    const path = join(this.#folder, name);
    const output = createWriteStream(path, { fd: openSync(path, 'wx'), flush: true });
    try {
      await pipeline(await content(), output, { signal: this.#signal });
    } catch (error) {
      await finished(output.destroy()).catch(() => {});
      this.#signal.throwIfAborted();
      throw error;
    }
  }

  /** Moves a finished file or folder into place. A file that is replaced passes on its permissions. */
  async publish(name: string, target: string, overwrite: boolean): Promise<void> {
    const path = join(this.#folder, name);
    const old = overwrite ? await lstat(target).catch(() => undefined) : undefined;
    if (old?.isFile()) await chmod(path, old.mode & 0o777);
    await mkdir(dirname(target), { recursive: true });
    if (overwrite) return rename(path, target);

    // Unlike a rename, a link cannot replace what appeared meanwhile. Folders and some file systems take no links.
    await link(path, target).catch((error: unknown) => {
      if (systemCode(error) === 'EEXIST') throw error;
      return rename(path, target);
    });
  }
}
