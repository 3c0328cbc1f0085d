import { createReadStream } from 'node:fs';
import { readdir, realpath, stat } from 'node:fs/promises';
import { basename, isAbsolute, resolve } from 'node:path';
import { Readable } from 'node:stream';
import type { LocalAccess } from '../../config/fusion-options.js';
import { Replacements } from '../../management/consistency/replacements.js';
import type { Content } from './draft.js';
import { escapeHint, explain, localFileError, show } from './errors.js';
import { checkLength, expandHome, isWithin, resolveLinks } from './paths.js';
import { type FolderWriter, type Target, writeFile, writeFolder } from './writing.js';

export interface LocalFilesOptions {
  access?: LocalAccess;
  dryRun?: boolean;
  signal?: AbortSignal;
  replacements?: Replacements;
  /** The statement's text, so that an error can say when a backslash escape has changed a path. */
  statement?: string;
}

export interface LocalEntry {
  /** What to pass to `read`. */
  path: string;
  /** The last segment. In a tree, the path below its top, with `/` between the segments. */
  name: string;
  type: 'file' | 'directory';
  size: number;
}

/** A statement's access to the local disk. It stays within what `access` allows, and never leaves a partial file. */
export class LocalFiles {
  readonly #options: LocalFilesOptions;
  readonly #signal: AbortSignal;

  constructor(options: LocalFilesOptions = {}) {
    this.#options = options;
    this.#signal = options.signal ?? new AbortController().signal;
  }

  /** Describes a file or folder, which must exist. */
  async info(path: string): Promise<LocalEntry> {
    const stats = await stat(await this.#resolve(path)).catch((error: unknown) => this.#cannotRead(path, error));
    if (!stats.isFile() && !stats.isDirectory()) {
      throw localFileError(`The local path ${show(path)} is neither a regular file nor a folder.`);
    }
    const name = basename(resolve(await this.#base(), expandHome(path)));
    return { path, name, type: stats.isFile() ? 'file' : 'directory', size: stats.size };
  }

  async read(path: string): Promise<Readable> {
    if ((await this.info(path)).type !== 'file') throw localFileError(`The local path ${show(path)} is a folder.`);
    return Readable.from(this.#chunksOf(path), { objectMode: false });
  }

  /** Everything below a folder, each folder before its content. Symbolic links are followed. */
  async tree(path: string): Promise<LocalEntry[]> {
    if ((await this.info(path)).type === 'file') throw localFileError(`The local path ${show(path)} is not a folder.`);
    const entries: LocalEntry[] = [];
    const visit = async (folder: string, prefix: string, ancestors: string[]): Promise<void> => {
      const real = await this.#resolve(folder);
      if (ancestors.includes(real)) throw localFileError(`The link ${show(folder)} leads back to a folder above it.`);
      const names = await readdir(real).catch((error: unknown) => this.#cannotRead(folder, error));
      for (const name of names.sort()) {
        const entry = { ...(await this.info(`${folder.replace(/\/$/, '')}/${name}`)), name: prefix + name };
        entries.push(entry);
        if (entry.type === 'directory') await visit(entry.path, `${entry.name}/`, [...ancestors, real]);
      }
    };
    await visit(path, '', []);
    return entries;
  }

  /** Writes a whole file or nothing. With `name`, a path that is a folder or ends in `/` means that name inside it. */
  write(path: string, content: Content, options: { overwrite?: boolean; name?: string } = {}): Promise<void> {
    return this.#writeTo(path, options.overwrite, (target) => writeFile(target, content, options.name));
  }

  /** Writes all that `fill` adds, or nothing. An existing folder needs `overwrite`, and keeps its other files. */
  writeFolder(
    path: string,
    fill: (folder: FolderWriter) => Promise<void>,
    options: { overwrite?: boolean } = {},
  ): Promise<void> {
    return this.#writeTo(path, options.overwrite, (target) => writeFolder(target, fill));
  }

  async #writeTo(
    path: string,
    overwrite: boolean | undefined,
    write: (target: Target) => Promise<void>,
  ): Promise<void> {
    const real = await this.#resolve(path);
    if (/\p{Cc}/u.test(path)) {
      throw localFileError(`The local path ${show(path)} holds a control character.${escapeHint(path)}`);
    }
    try {
      await write({
        path,
        real,
        overwrite: overwrite ?? false,
        dryRun: this.#options.dryRun ?? false,
        signal: this.#signal,
        replacements: this.#options.replacements ?? new Replacements(),
      });
    } catch (error) {
      this.#signal.throwIfAborted();
      throw explain(error, 'write', path);
    }
  }

  async *#chunksOf(path: string): AsyncGenerator<Buffer> {
    try {
      yield* createReadStream(await this.#resolve(path), { signal: this.#signal });
    } catch (error) {
      this.#signal.throwIfAborted();
      this.#cannotRead(path, error);
    }
  }

  /** The folder that relative paths start from. */
  async #base(): Promise<string> {
    const { access } = this.#options;
    if (!access) return process.cwd();
    if ('refusal' in access) throw localFileError(access.refusal);
    return realpath(expandHome(access.root)).catch((cause: unknown) => {
      throw localFileError('The folder that file commands may use does not exist, or cannot be read.', cause);
    });
  }

  /** Resolves a path and its links, and checks that it is allowed. All disk access goes through here. */
  async #resolve(path: string): Promise<string> {
    this.#signal.throwIfAborted();
    const base = await this.#base();
    checkLength(path);
    if (path === '' || path.includes('\0'))
      throw localFileError(`${show(path)} is not a local path.${escapeHint(path)}`);
    const real = await resolveLinks(base, expandHome(path));
    if (this.#options.access && !isWithin(base, real)) {
      throw localFileError(`The local path ${show(path)} leads outside the folder that file commands may use.`);
    }
    return real;
  }

  #cannotRead(path: string, error: unknown): never {
    const { access, statement } = this.#options;
    const start = access ? 'the folder that file commands may use' : show(process.cwd());
    const origin = isAbsolute(expandHome(path)) ? '' : ` Relative paths start from ${start}.`;
    throw explain(error, 'read', path, escapeHint(path, statement) || origin);
  }
}
