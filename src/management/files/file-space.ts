import type { Readable } from 'node:stream';
import { FusionError, hasCode } from '../../errors/fusion-error.js';
import type { Api, CallOptions } from '../api.js';
import type { ClientContext } from '../client-context.js';
import { allInOrder, prefetch, together } from '../concurrent.js';
import { invalidValue, ManagementError, notFound, quote } from '../errors.js';
import type { Target } from '../http/request.js';
import { readAtMost } from '../http/transport.js';
import { Routes } from '../resource.js';
import type { FileEntry } from './entries.js';
import { baseName, filePath, folderPath, namesFolder, parentOf } from './paths.js';
import { emptyFolder, moveOnto, overwriteFile } from './replace.js';
import { Store } from './store.js';
import { UploadBody, type UploadSource } from './upload-body.js';
import { walk } from './walk.js';

const MAX_INLINE_BYTES = 64 * 1024 * 1024;

export interface OverwriteOptions extends CallOptions {
  overwrite?: boolean;
}

export interface RecursiveOptions extends CallOptions {
  recursive?: boolean;
}

export type Download = Readable & { size: number };

const FILES = new Routes({ kind: 'file', path: '/files', versions: ['v1', 'v2'] });

/** `id` is the same for all the clusters that share the Stage. */
export function openStage(api: Api, root: Target, owner: string, id: string): FileSpace {
  return new FileSpace(new Store(api, { id, root, title: `the Stage of ${quote(owner)}`, hasFolders: true }));
}

export class FileSpaces {
  readonly personal: FileSpace;
  readonly shared: FileSpace;
  readonly models: FileSpace;

  constructor({ api }: ClientContext) {
    const open = (id: string, hasFolders: boolean): FileSpace =>
      new FileSpace(new Store(api, { id, root: FILES.at(`/fs/${id}`), title: `the ${id} space`, hasFolders }));
    this.personal = open('personal', false);
    this.shared = open('shared', false);
    this.models = open('models', true);
  }
}

/** A Stage, or the personal, shared or models space. Paths may start with a slash; a final slash means a folder. */
export class FileSpace {
  readonly #store: Store;

  constructor(store: Store) {
    this.#store = store;
  }

  /** `id` is the same for all that share the space, as the clusters of a group do. `title` is for messages. */
  get identity(): { id: string; title: string } {
    const { id, title } = this.#store.location;
    return { id, title };
  }

  async list(folder = '', options: RecursiveOptions = {}): Promise<FileEntry[]> {
    const store = this.#store.with(options);
    const path = folderPath(folder);
    const entries = await store.children(path).catch(async (error: unknown) => {
      const isDenial = hasCode(error, 'FUSION_NOT_FOUND') || (error instanceof ManagementError && error.status === 400);
      if (isDenial && path !== '') await refuseFile(store, path);
      throw error;
    });
    return options.recursive ? walk(store, entries) : entries;
  }

  async info(path: string, options?: CallOptions): Promise<FileEntry> {
    return findEntry(this.#store.with(options), path);
  }

  async exists(path: string, options?: CallOptions): Promise<boolean> {
    return (await lookUp(this.#store.with(options), path)) !== undefined;
  }

  /** `size` lets progress show a total, and is checked against the source. A stream is closed whatever happens. */
  async upload(path: string, source: UploadSource, options: OverwriteOptions & { size?: number } = {}): Promise<void> {
    const store = this.#store.with(options);
    const body = new UploadBody(source, options.size, (bytes, totalBytes) =>
      store.api.progress({ kind: 'transfer', label: filePath(path), bytes, totalBytes }),
    );
    try {
      const target = filePath(path);
      const existing = await lookUp(store, target, options.overwrite === true);
      if (!existing) return await store.putFile(target, body);
      expectType(store, existing, 'file');
      if (!options.overwrite) throw alreadyExists(store, existing);
      await overwriteFile(store, target, body);
    } finally {
      body.close();
    }
  }

  /** The stream fails, rather than ends, if every attempt is cut short. An entry from `list` saves a request. */
  async download(file: string | FileEntry, options?: CallOptions): Promise<Download> {
    const store = this.#store.with(options);
    const entry = typeof file === 'string' ? await findFile(store, file) : expectType(store, file, 'file');
    return Object.assign(await store.download(entry), { size: entry.size });
  }

  async read(path: string, options: CallOptions & { maxBytes?: number } = {}): Promise<Buffer> {
    const { maxBytes = MAX_INLINE_BYTES } = options;
    const store = this.#store.with(options);
    const entry = await findFile(store, path);
    const content = entry.size <= maxBytes && (await readAtMost(await store.download(entry), maxBytes));
    if (content) return content;
    const message = `${store.describe(entry.path)} is larger than the ${maxBytes} bytes that may be read into memory.`;
    throw new FusionError('FUSION_LIMIT_EXCEEDED', `The file ${message} Download it to a file instead.`);
  }

  /** An existing folder is left alone, or with `overwrite` replaced by an empty one. */
  async createFolder(folder: string, options: OverwriteOptions & { parents?: boolean } = {}): Promise<void> {
    const store = this.#store.with(options);
    const path = folderPath(folder);
    if (path === '' && !options.overwrite) return;
    const existing = await lookUp(store, notRoot(path).slice(0, -1), false);
    if (existing) {
      expectType(store, existing, 'directory');
      return options.overwrite ? emptyFolder(store, path) : undefined;
    }
    if (options.parents) await this.createFolder(parentOf(path), { ...options, overwrite: false });
    await store.putFolder(path);
  }

  async deleteFile(path: string, options?: CallOptions): Promise<void> {
    const store = this.#store.with(options);
    await store.remove((await findFile(store, path)).path);
  }

  async deleteFolder(folder: string, options: RecursiveOptions = {}): Promise<void> {
    const store = this.#store.with(options);
    const path = notRoot(folderPath(folder));
    const [, children] = await together({}, (scope) => {
      // A space without folders would refuse the listing, so just send the deletion there.
      const listing = options.recursive && !store.hasFolders ? [] : store.with(scope).children(path);
      return allInOrder([refuseFile(store, path), listing]);
    });
    // The service always deletes a folder with all that it holds.
    if (children.length > 0 && !options.recursive) {
      const message = `The folder ${store.describe(path)} is not empty. RECURSIVE deletes it with all that it holds.`;
      throw new FusionError('FUSION_INVALID_STATE', message);
    }
    await store.remove(path);
  }

  /** A file moves into `to` if that ends in a slash. `type` is what `from` must be. */
  async rename(from: string, to: string, options: OverwriteOptions & { type?: FileEntry['type'] } = {}): Promise<void> {
    const store = this.#store.with(options);
    const source = await findEntry(store, from, options.type !== 'directory');
    expectType(store, source, options.type ?? source.type);
    const target = destinationOf(source, to);
    const existing = await lookUp(store, target.replace(/\/$/, ''), source.type === 'file' && !!options.overwrite);
    if (!existing) return store.move(source.path, target);
    expectType(store, existing, source.type);
    if (!options.overwrite) throw alreadyExists(store, existing);
    await moveOnto(store, source.path, target);
  }
}

/** A name without a final slash may be a file's or a folder's. Unless a file is likely, both are asked for at once. */
async function lookUp(store: Store, path: string, isFileLikely = true): Promise<FileEntry | undefined> {
  const file = namesFolder(path) ? undefined : store.stat(filePath(path));
  if (isFileLikely) return (await file) ?? store.stat(folderPath(path));
  return together({}, async (scope) => {
    const folder = prefetch(store.with(scope).stat(folderPath(path)));
    return (await file) ?? folder;
  });
}

async function findEntry(store: Store, path: string, isFileLikely?: boolean): Promise<FileEntry> {
  const entry = await lookUp(store, path, isFileLikely);
  if (!entry) throw notFound(`There is no file or folder ${store.describe(path)}.`);
  return entry;
}

async function findFile(store: Store, path: string): Promise<FileEntry> {
  const entry = await lookUp(store, filePath(path));
  if (!entry) throw notFound(`There is no file ${store.describe(filePath(path))}.`);
  return expectType(store, entry, 'file');
}

async function refuseFile(store: Store, folder: string): Promise<void> {
  const entry = await store.stat(folder.slice(0, -1));
  if (entry) expectType(store, entry, 'directory');
}

function expectType(store: Store, entry: FileEntry, type: FileEntry['type']): FileEntry {
  if (entry.type === type) return entry;
  const mismatch = type === 'file' ? 'a folder, not a file' : 'a file, not a folder';
  throw invalidValue(`${store.describe(entry.path)} is ${mismatch}.`);
}

function alreadyExists(store: Store, entry: FileEntry): FusionError {
  const message = `${store.describe(entry.path)} already exists, and OVERWRITE was not asked for.`;
  return new FusionError('FUSION_ALREADY_EXISTS', message);
}

function notRoot(path: string): string {
  if (path === '') throw invalidValue('The root folder cannot be deleted, replaced or moved.');
  return path;
}

function destinationOf(source: FileEntry, to: string): string {
  if (source.type === 'file') {
    const target = namesFolder(to) ? folderPath(to) + baseName(source.path) : filePath(to);
    if (target === source.path) throw invalidValue(`Cannot move ${quote(target)} onto itself.`);
    return target;
  }
  const target = notRoot(folderPath(to));
  if (target.startsWith(notRoot(source.path)) || source.path.startsWith(target)) {
    throw invalidValue(`Cannot move ${quote(source.path)} to ${quote(target)}, because one holds the other.`);
  }
  return target;
}
