import { z } from 'zod';
import { contents, flag, number, object, text, time } from '../schema.js';

export interface FileEntry {
  name: string;
  /** From the root, with no leading slash. A folder's ends in a slash. */
  path: string;
  type: 'file' | 'directory';
  /** The service's own word for it, such as `notebook`. Everything but a `directory` is a file. */
  kind?: string;
  /** In bytes; 0 if unknown. */
  size: number;
  writable: boolean;
  mimeType: string | undefined;
  createdAt: Date | undefined;
  modifiedAt: Date | undefined;
}

// `type` must be there, if only as null: it is what tells an entry from any other JSON object.
const entryFields = () => ({
  name: text,
  path: text,
  type: z.string().nullable(),
  size: number,
  writable: flag,
  mimetype: text,
  created: time,
  last_modified: time,
});

export const entryReply = object(entryFields);

type EntryReply = z.output<typeof entryReply>;

export const listingReply = object(() => {
  const child = object(entryFields, (json) => ({
    ...json,
    name: json.name?.replace(/\/$/, '') ?? json.path?.replace(/\/$/, '').split('/').at(-1) ?? '',
  })).refine(({ name }) => !/^\.{0,2}$|\//.test(name), { path: ['name'], error: 'expected the name of one file' });
  return { type: z.string().nullable(), content: contents(child) };
});

/** The path is built here, never taken from the reply, so that no reply can point outside the folder asked for. */
export function toEntry(json: EntryReply, folder: string, name: string): FileEntry {
  const isFolder = json.type === 'directory';
  const type = isFolder ? 'directory' : 'file';
  return {
    name,
    path: isFolder && name !== '' ? `${folder}${name}/` : folder + name,
    type,
    kind: json.type || type,
    size: json.size ?? 0,
    writable: json.writable ?? false,
    mimeType: json.mimetype || undefined,
    createdAt: json.created,
    modifiedAt: json.last_modified,
  };
}
