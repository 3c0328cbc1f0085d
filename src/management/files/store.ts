import type { Readable } from 'node:stream';
import type { Api, Scope } from '../api.js';
import { ignoreNotFound, ManagementError, quote } from '../errors.js';
import type { BodyObserver, ReplyHeaders } from '../http/exchange.js';
import { badReply } from '../http/failures.js';
import type { StreamedBody, Target } from '../http/request.js';
import { entryReply, type FileEntry, listingReply, toEntry } from './entries.js';
import { baseName, encodePath, parentOf } from './paths.js';

export interface Location {
  id: string;
  /** As in `/v1/files/fs/shared`. */
  root: Target;
  /** As in "the shared space". */
  title: string;
  /** False where the service refuses a question about a folder, rather than saying that there is none. */
  hasFolders: boolean;
}

/** The requests of the file API, one method each. Paths are already normalised. */
export class Store {
  readonly api: Api;
  readonly location: Location;

  constructor(api: Api, location: Location) {
    this.api = api;
    this.location = location;
  }

  get hasFolders(): boolean {
    return this.location.hasFolders;
  }

  with(scope: Scope | undefined): Store {
    return new Store(this.api.with(scope), this.location);
  }

  uncancellable(): Store {
    return new Store(this.api.uncancellable(), this.location);
  }

  describe(path: string): string {
    return `${quote(path || '/')} in ${this.location.title}`;
  }

  /** The entry at exactly this path, where a final slash means a folder. */
  async stat(path: string): Promise<FileEntry | undefined> {
    try {
      const json = await this.api.read({ ...this.#target(path), query: { metadata: 1 } }, entryReply);
      return toEntry(json, parentOf(path), baseName(path));
    } catch (error) {
      const isRefusal = error instanceof ManagementError && error.status === 400;
      return isRefusal && path.endsWith('/') && !this.hasFolders ? undefined : ignoreNotFound(error);
    }
  }

  async children(folder: string): Promise<FileEntry[]> {
    const isPlaceholder = folder === '' && this.api.dryRun?.replyTo({ method: 'GET', ...this.#target('') }) === null;
    if (isPlaceholder) return [];
    const { content } = await this.api.read(this.#target(folder), listingReply);
    return content.map((json) => toEntry(json, folder, json.name));
  }

  download(file: FileEntry): Promise<Readable> {
    let furthest = -1;
    return this.api.download(this.#target(file.path), (): BodyObserver => {
      let bytes = 0;
      // A second attempt starts from nothing, but progress does not go back.
      const report = (totalBytes: number | undefined): void => {
        if (bytes > furthest) this.api.progress({ kind: 'transfer', label: file.path, bytes, totalBytes });
        furthest = Math.max(furthest, bytes);
      };
      return {
        onChunk: (chunk, headers) => {
          bytes += chunk.length;
          report(Number(headers['content-length']) || file.size || undefined);
        },
        onEnd: (headers) => {
          if (file.size > 0 && bytes !== file.size) this.#checkOtherSize(file, bytes, headers);
          if (bytes === 0) report(0);
        },
      };
    });
  }

  async putFile(path: string, upload: StreamedBody): Promise<void> {
    await this.api.send({ method: 'PUT', ...this.#targetInParent(path), upload });
    this.#assume(path, true);
  }

  async putFolder(path: string): Promise<void> {
    await this.api.send({ method: 'PUT', ...this.#targetInParent(path), query: { isFile: false } });
    this.#assume(path, true);
  }

  async move(from: string, to: string): Promise<void> {
    const subject = `folder ${this.describe(parentOf(to))}, or no ${quote(from)} to move there`;
    await this.api.send({ method: 'PATCH', ...this.#target(from), subject, body: { newPath: to } });
    this.#assume(from, false);
    this.#assume(to, true);
  }

  /** A folder goes with everything in it. */
  async remove(path: string): Promise<void> {
    await this.api.send({ method: 'DELETE', ...this.#target(path) });
    this.#assume(path, false);
  }

  /** A file may be replaced after its size was read, so a complete reply of another size gets only a warning. */
  #checkOtherSize(file: FileEntry, bytes: number, headers: ReplyHeaders): void {
    // HTTP itself reveals a cut-off body only when the reply states its length or comes in chunks.
    const mayBeCut = !('content-length' in headers || 'transfer-encoding' in headers) && bytes < file.size;
    if (bytes === 0 || mayBeCut || /html/.test(String(headers['content-type']))) {
      const request = { method: 'GET', ...this.#target(file.path) } as const;
      throw badReply(request, `holds ${bytes} bytes, but the file has ${file.size}`, { transient: mayBeCut });
    }
    this.api.warn(`${bytes} bytes of ${this.describe(file.path)} arrived, but it was listed with ${file.size}.`);
  }

  #assume(path: string, exists: boolean): void {
    const json = { type: path.endsWith('/') ? 'directory' : 'file', writable: true };
    this.api.dryRun?.assume(this.#target(path).path, exists ? json : null);
  }

  #target(path: string): Target {
    const kind = path === '' || path.endsWith('/') ? 'folder' : 'file';
    const { root } = this.location;
    return { ...root, path: `${root.path}/${encodePath(path)}`, subject: `${kind} ${this.describe(path)}` };
  }

  /** When something is written, "not found" is about the folder that should hold it. */
  #targetInParent(path: string): Target {
    return { ...this.#target(path), subject: this.#target(parentOf(path)).subject };
  }
}
