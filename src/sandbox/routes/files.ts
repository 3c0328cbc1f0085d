import { randomUUID } from 'node:crypto';
import { posix } from 'node:path';
import {
  type FileStore,
  isFolder,
  newFile,
  newFolder,
  type Stored,
  type StoredFile,
  StorePath,
} from '../file-store.js';
import { bodyOf, fields, find, queryFlag, read, text } from '../input.js';
import { Refusal, Reply } from '../reply.js';
import { type Call, inBothVersions, type Route, route } from '../router.js';
import type { State } from '../state.js';
import { findLiveWorkspace } from '../workspace-lifecycle.js';

/** Where downloads are sent. Like a signed storage URL, it needs no token. */
export const DOWNLOADS = '/downloads/';
const DOWNLOAD_LIFETIME_MS = 10 * 60_000;

const MIME_TYPES = new Map([
  ['.csv', 'text/csv'],
  ['.ipynb', 'application/x-ipynb+json'],
  ['.json', 'application/json'],
  ['.md', 'text/markdown'],
  ['.txt', 'text/plain'],
]);
const flags = fields({ metadata: queryFlag, isFile: queryFlag });
const moveBody = fields({ newPath: text });

type Operation = (store: FileStore, path: StorePath, call: Call) => unknown;

const mimeTypeOf = (name: string): string => MIME_TYPES.get(posix.extname(name)) ?? 'application/octet-stream';
const isStage = (store: FileStore): boolean => store.folders === 'real';
const receipt = (path: StorePath): object => ({ name: path.name, path: `${path}` });

function entry(store: FileStore, name: string, path: string, stored: Stored): object {
  const common = { name, path, writable: true, created: stored.created, last_modified: stored.created, content: null };
  if (isFolder(stored)) return { ...common, type: 'directory', size: 0, format: 'json', mimetype: '' };
  const type = !isStage(store) && name.endsWith('.ipynb') ? 'notebook' : 'file';
  return { ...common, type, size: stored.size, format: null, mimetype: mimeTypeOf(name) };
}

const get: Operation = (store, path, { state, query, version }) => {
  const stored = store.get(path);
  const own = entry(store, path.name, `${path}`, stored);
  if (isFolder(stored)) {
    const prefix = path.name ? `${path}` : '';
    const content = [...stored.children]
      .sort(([a], [b]) => (a < b ? -1 : 1))
      .map(([name, child]) => entry(store, name, prefix + name + (isFolder(child) ? '/' : ''), child));
    return { ...own, content };
  }
  if (read(flags, query).metadata) return own;
  return isStage(store) || version === 'v2'
    ? redirect(state, stored)
    : new Reply(200, { 'content-type': mimeTypeOf(path.name) }, stored.chunks);
};

const put: Operation = (store, path, { state, query, json, upload, version }) => {
  const { timestamp } = state.timeline;
  if (path.isFolder && !isStage(store)) throw new Refusal(400, 'folders cannot be created in this file space');
  // One of the vendor's clients makes a folder with the body {}.
  const isBare = json === undefined || (path.isFolder && JSON.stringify(json) === '{}');
  if (!upload && !(isBare && isStage(store))) {
    throw new Refusal(400, 'an upload must be multipart/form-data with a part named "file"');
  }
  const isFile = upload !== undefined || (version === 'v2' ? !path.isFolder : read(flags, query).isFile);
  if (isFile && path.isFolder) throw new Refusal(400, 'the path of a file may not end in "/"');
  const target = isFile ? path : new StorePath(`${path}/`);
  store.add(target, isFile ? newFile(upload ?? [], timestamp) : newFolder(timestamp));
  return receipt(target);
};

const move: Operation = (store, path, call) => {
  const target = new StorePath(bodyOf(call, moveBody).newPath);
  store.move(path, target);
  return receipt(target);
};

const remove: Operation = (store, path) => {
  store.remove(path);
  return receipt(path);
};

function redirect({ downloads, timeline, url }: State, file: StoredFile): Reply {
  const key = randomUUID();
  downloads.set(key, file);
  timeline.at(timeline.now + DOWNLOAD_LIFETIME_MS, () => downloads.delete(key));
  return new Reply(307, { location: url + DOWNLOADS + key });
}

function download({ state, id }: Call): Reply {
  return new Reply(200, { 'content-type': 'application/octet-stream' }, find(state.downloads, id, 'download').chunks);
}

function findSpace({ state, id }: Call): FileStore {
  if (id === 'personal' || id === 'shared' || id === 'models') return state.spaces[id];
  throw new Refusal(404, `there is no file space named ${id}`);
}

/** v2 reaches a group's Stage through any of its clusters, and never by the group's own ID. */
function findStage(call: Call): FileStore {
  const { state, id, version } = call;
  const isOwner = version === 'v1' || state.starters.has(id.toLowerCase());
  return find(state.stages, isOwner ? id : findLiveWorkspace(call).workspaceGroupID, 'deployment');
}

function storeAnswers(findStore: (call: Call) => FileStore): Record<string, Route['answer']> {
  const on = (operation: Operation) => (call: Call) => operation(findStore(call), new StorePath(call.rest), call);
  return { GET: on(get), PUT: on(put), PATCH: on(move), DELETE: on(remove) };
}

export const fileRoutes = [
  ...inBothVersions({ v1: '/stage/{id}/fs*', v2: '/clusters/{id}/stage/fs*' }, storeAnswers(findStage)),
  ...inBothVersions('/files/fs/{space}*', storeAnswers(findSpace)),
  route(`GET ${DOWNLOADS}{key}`, download),
];
