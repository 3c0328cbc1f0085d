import { chmod, link, lstat, mkdir, rename, rmdir, unlink } from 'node:fs/promises';
import { dirname } from 'node:path';
import { systemCode } from './errors.js';

/** Moves finished files and folders into place, and can undo those moves. */
export class Placement {
  readonly #undoSteps: (() => Promise<void>)[] = [];

  async addFolder(path: string): Promise<void> {
    const first = await mkdir(path, { recursive: true });
    if (first === undefined) return;
    this.#undoSteps.push(async () => {
      // Whatever another program has put there meanwhile stays.
      for (let made = path; made.length >= first.length; made = dirname(made)) await rmdir(made).catch(() => {});
    });
  }

  /** Fails if the target exists. */
  async add(source: string, target: string): Promise<void> {
    await this.addFolder(dirname(target));
    // Unlike a rename, a link cannot replace what appeared meanwhile.
    await linkOrMove(source, target);
  }

  /**
   * Keeps the old file's permissions. Replacing it can be undone only with a `backup`.
   * Returns whether the target existed.
   */
  async replace(source: string, target: string, backup?: string): Promise<boolean> {
    const old = await lstat(target).catch(() => undefined);
    if (old?.isFile()) await chmod(source, old.mode & 0o777);
    await this.addFolder(dirname(target));
    if (old?.isFile() && backup !== undefined) {
      await mkdir(dirname(backup), { recursive: true });
      await linkOrMove(target, backup);
      this.#undoSteps.push(() => rename(backup, target));
    }
    await rename(source, target);
    if (!old) this.#undoSteps.push(() => unlink(target));
    return old !== undefined;
  }

  /** Undoes as much as it can. Returns whether everything was undone. */
  async undo(): Promise<boolean> {
    let isWhole = true;
    for (const step of this.#undoSteps.toReversed()) {
      await step().catch(() => {
        isWhole = false;
      });
    }
    return isWhole;
  }
}

/** Falls back to a rename, because folders and some file systems do not support hard links. */
function linkOrMove(source: string, target: string): Promise<void> {
  return link(source, target).catch((error: unknown) => {
    if (systemCode(error) === 'EEXIST') throw error;
    return rename(source, target);
  });
}
