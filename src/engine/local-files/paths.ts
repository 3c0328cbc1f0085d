import { realpath } from 'node:fs/promises';
import { homedir } from 'node:os';
import { dirname, isAbsolute, join, relative, resolve, sep } from 'node:path';
import { localFileError, show } from './errors.js';

/** Characters and names that Windows reads as something other than a plain file name. */
const UNSAFE_ON_WINDOWS = /[\\:*?"<>|]|[. ]$|^(con|prn|aux|nul|com\d|lpt\d)(\.|$)/i;

/** The operating system's limit. Checked first, because finding the existing part of a path takes quadratic time. */
const LONGEST_PATH = process.platform === 'win32' ? 32_767 : 4096;

export function checkLength(path: string): void {
  if (path.length <= LONGEST_PATH) return;
  const start = show(`${path.slice(0, 60)}…`);
  throw localFileError(
    `The local path ${start} is too long: it has ${path.length} characters, of at most ${LONGEST_PATH}.`,
  );
}

export function expandHome(path: string): string {
  return path === '~' || path.startsWith('~/') || path.startsWith(`~${sep}`) ? homedir() + path.slice(1) : path;
}

/** The real path of `path`, or of its nearest ancestor that exists, and what is left below that. */
export async function nearestExisting(path: string): Promise<{ existing: string; rest: string }> {
  for (let ancestor = path; ; ancestor = dirname(ancestor)) {
    const existing = await realpath(ancestor).catch(() => undefined);
    if (existing || ancestor === dirname(ancestor)) {
      return { existing: existing ?? ancestor, rest: relative(ancestor, path) };
    }
  }
}

/** An absolute path with its symbolic links resolved, as far as it exists. */
export async function resolveLinks(base: string, path: string): Promise<string> {
  const { existing, rest } = await nearestExisting(resolve(base, path));
  return join(existing, rest);
}

export function isWithin(folder: string, path: string): boolean {
  const way = relative(folder, path);
  return way !== '..' && !way.startsWith(`..${sep}`) && !isAbsolute(way);
}

/** Whether an untrusted name can only refer to one entry directly inside a folder. */
export function isPlainName(name: string, platform: string = process.platform): boolean {
  if (name === '' || name === '.' || name === '..' || name.includes('/') || name.includes('\0')) return false;
  return platform !== 'win32' || !UNSAFE_ON_WINDOWS.test(name);
}
