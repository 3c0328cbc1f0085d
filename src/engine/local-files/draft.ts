import { randomBytes } from 'node:crypto';
import { createWriteStream, mkdirSync, openSync, rmSync } from 'node:fs';
import { dirname, join } from 'node:path';
import { finished, pipeline } from 'node:stream/promises';
import { messageOf } from '../../errors/fusion-error.js';
import { type Replacement, type Replacements, StrandedError } from '../../management/consistency/replacements.js';
import { explain, show } from './errors.js';
import { Placement } from './placement.js';

/** A file's bytes. The function is called only when they are needed. */
export type Content = () => Promise<AsyncIterable<Uint8Array>> | AsyncIterable<Uint8Array> | Iterable<Uint8Array>;

export interface Destination {
  /** As the statement gave it. */
  path: string;
  /** Absolute, with its links resolved. */
  real: string;
  signal: AbortSignal;
  replacements: Replacements;
}

/** A file or folder in the draft, and the real path that it will move to. */
export interface DraftEntry {
  name: string;
  real: string;
  kind: 'file' | 'folder';
}

/**
 * A hidden temporary folder where files are written before they move into place. Entries are created and removed
 * synchronously, because a cancelled statement rejects at once and must leave nothing behind.
 */
export class Draft {
  readonly #folder: string;
  readonly #destination: Destination;
  /** Once set, the folder may hold the only copy of an old file, so only `#place` may remove it. */
  #isPublishing = false;

  private constructor(folder: string, destination: Destination) {
    this.#folder = folder;
    this.#destination = destination;
  }

  static async within(parent: string, destination: Destination, use: (draft: Draft) => Promise<void>): Promise<void> {
    const { signal } = destination;
    signal.throwIfAborted();
    const folder = join(parent, `.fusion-sql-${randomBytes(6).toString('hex')}.part`);
    mkdirSync(folder, { mode: 0o700 });
    const draft = new Draft(folder, destination);
    const discardQuietly = (): void => {
      try {
        if (!draft.#isPublishing) draft.#discard();
      } catch {
        // An abort listener must not throw. The attempt below reports the failure.
      }
    };
    signal.addEventListener('abort', discardQuietly);
    try {
      await use(draft);
    } finally {
      signal.removeEventListener('abort', discardQuietly);
      if (!draft.#isPublishing) draft.#discard();
    }
  }

  /** Names are relative to the destination, and '' is the destination itself. */
  addFolder(name: string): void {
    this.#destination.signal.throwIfAborted();
    mkdirSync(this.#newPath(name), { recursive: true });
  }

  async addFile(name: string, content: Content): Promise<void> {
    this.#destination.signal.throwIfAborted();
    const path = this.#newPath(name);
    mkdirSync(dirname(path), { recursive: true });
    const output = createWriteStream(path, { fd: openSync(path, 'wx'), flush: true });
    try {
      await pipeline(await content(), output, { signal: this.#destination.signal });
    } catch (error) {
      await finished(output.destroy()).catch(() => {});
      this.#destination.signal.throwIfAborted();
      throw error;
    }
  }

  /** Moves the one file, or the whole folder, into place in one atomic step. */
  publish(overwrite: boolean): Promise<void> {
    const { real } = this.#destination;
    return this.#place(async (placement, replacement) => {
      if (overwrite) replacement.isDone = await placement.replace(this.#newPath(), real);
      else await placement.add(this.#newPath(), real);
    });
  }

  /** Moves all the entries into a folder that exists, or none of them. */
  merge(entries: DraftEntry[]): Promise<void> {
    const oldFiles = join(this.#folder, 'old');
    return this.#place(async (placement, replacement) => {
      replacement.whereabouts =
        `The local folder ${show(this.#destination.path)} may hold both old and new files. ` +
        `The old ones that were replaced are in ${show(oldFiles)}.`;
      for (const { name, real, kind } of entries) {
        if (kind === 'folder') await placement.addFolder(real);
        else await placement.replace(this.#newPath(name), real, join(oldFiles, name));
      }
      replacement.isDone = true;
    });
  }

  #place(work: (placement: Placement, replacement: Replacement) => Promise<void>): Promise<void> {
    const { path, signal, replacements } = this.#destination;
    signal.throwIfAborted();
    this.#isPublishing = true;
    return replacements.run(`the local path ${show(path)}`, async (replacement) => {
      const placement = new Placement();
      try {
        await work(placement, replacement);
      } catch (error) {
        if (!(await placement.undo())) {
          throw new StrandedError(`${messageOf(explain(error, 'write', path))} ${replacement.whereabouts}`);
        }
        this.#discard();
        throw error;
      }
      this.#discard();
    });
  }

  #newPath(name = ''): string {
    return join(this.#folder, 'new', name);
  }

  #discard(): void {
    rmSync(this.#folder, { recursive: true, force: true, maxRetries: 2 });
  }
}
