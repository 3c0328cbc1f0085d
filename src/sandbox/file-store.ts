import { byteLength, Refusal } from './reply.js';

export interface StoredFile {
  chunks: readonly Buffer[];
  size: number;
  created: string;
}

export interface StoredFolder {
  children: Map<string, Stored>;
  created: string;
}

export type Stored = StoredFile | StoredFolder;

/** A path from the root. A final slash makes it a folder's, and the root is a folder. */
export class StorePath {
  readonly segments: readonly string[];
  readonly isFolder: boolean;

  constructor(text: string) {
    this.segments = text.split('/').filter(Boolean);
    this.isFolder = this.segments.length === 0 || text.endsWith('/');
    if (this.segments.some((segment) => segment === '.' || segment === '..')) {
      throw new Refusal(400, 'a path may not hold the segments "." or ".."');
    }
  }

  get name(): string {
    return this.segments.at(-1) ?? '';
  }

  get parent(): StorePath {
    return new StorePath(`${this.segments.slice(0, -1).join('/')}/`);
  }

  toString(): string {
    return this.segments.join('/') + (this.isFolder ? '/' : '');
  }
}

export function isFolder(stored: Stored): stored is StoredFolder {
  return 'children' in stored;
}

export function newFile(chunks: readonly Buffer[], created: string): StoredFile {
  return { chunks, size: byteLength(chunks), created };
}

export function newFolder(created: string): StoredFolder {
  return { children: new Map(), created };
}

/** One tree of files. Its folders are made one by one (Stage), follow from file paths (models) or do not exist. */
export class FileStore {
  readonly folders: 'real' | 'implied' | 'none';
  readonly #root = newFolder(new Date().toISOString());

  constructor(folders: FileStore['folders']) {
    this.folders = folders;
  }

  find(path: StorePath): Stored | undefined {
    let stored: Stored | undefined = this.#root;
    for (const name of path.segments) stored = stored && isFolder(stored) ? stored.children.get(name) : undefined;
    return stored && isFolder(stored) === path.isFolder ? stored : undefined;
  }

  get(path: StorePath): Stored {
    if (path.isFolder && path.name) this.#requireFolders();
    const stored = this.find(path);
    if (!stored) throw new Refusal(404, `${path} not found`);
    return stored;
  }

  add(path: StorePath, stored: Stored): void {
    if (path.isFolder || path.segments.length > 1) this.#requireFolders();
    const { children } = this.#parentOf(path, this.folders === 'implied' ? stored.created : undefined);
    if (!path.name || children.has(path.name)) throw new Refusal(409, `${path} already exists`);
    children.set(path.name, stored);
  }

  /** Adds or replaces, making the folders on the way. */
  seed(path: StorePath, stored: Stored): void {
    if (path.isFolder || path.segments.length > 1) this.#requireFolders();
    this.#parentOf(path, stored.created).children.set(path.name, stored);
  }

  remove(path: StorePath): void {
    if (!path.name) throw new Refusal(400, 'the root folder cannot be removed');
    this.get(path);
    const { children } = this.#parentOf(path);
    children.delete(path.name);
    if (this.folders === 'implied' && children.size === 0 && path.parent.name) this.remove(path.parent);
  }

  move(from: StorePath, to: StorePath): void {
    const stored = this.get(from);
    if (from.isFolder !== to.isFolder) throw new Refusal(400, 'both paths must end in "/", or neither');
    if (from.isFolder && (!from.name || `${to.parent}`.startsWith(`${from}`))) {
      throw new Refusal(400, 'a folder cannot be moved into itself');
    }
    this.add(to, stored);
    this.remove(from);
  }

  *walk(folder = this.#root, prefix = ''): Generator<[path: string, stored: Stored]> {
    for (const [name, stored] of folder.children) {
      yield [prefix + name + (isFolder(stored) ? '/' : ''), stored];
      if (isFolder(stored)) yield* this.walk(stored, `${prefix}${name}/`);
    }
  }

  /** With `created`, missing folders are made with that time. */
  #parentOf(path: StorePath, created?: string): StoredFolder {
    let folder = this.#root;
    for (const name of path.segments.slice(0, -1)) {
      if (created && !folder.children.has(name)) folder.children.set(name, newFolder(created));
      const child = folder.children.get(name);
      if (!child || !isFolder(child)) throw new Refusal(404, `the folder ${path.parent} does not exist`);
      folder = child;
    }
    return folder;
  }

  #requireFolders(): void {
    if (this.folders === 'none') throw new Refusal(400, 'folders are not supported in this file space');
  }
}
