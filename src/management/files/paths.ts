import { limitExceeded } from '../../errors/fusion-error.js';
import { invalidValue, quote } from '../errors.js';
import { encodeName } from '../http/request.js';

const LONGEST_PATH = 16_384;

function segmentsOf(path: string): string[] {
  if (path.length > LONGEST_PATH) throw limitExceeded('The remote path is too long', LONGEST_PATH, 'characters');
  const segments = path.split('/').filter((segment) => segment !== '');
  while (segments[0] === '.') segments.shift();
  if (segments.some((segment) => segment === '.' || segment === '..')) {
    throw invalidValue(`The remote path ${quote(path)} must not have '.' or '..' in it.`);
  }
  return segments;
}

/** A folder's path from the root: `a/b/`, or the empty string for the root itself. */
export function folderPath(path: string): string {
  return segmentsOf(path)
    .map((segment) => `${segment}/`)
    .join('');
}

/** A file's path from the root: `a/b`. */
export function filePath(path: string): string {
  if (namesFolder(path)) throw invalidValue(`The remote path ${quote(path)} names a folder, but a file is needed.`);
  return segmentsOf(path).join('/');
}

/** Whether the path can only be a folder's. */
export function namesFolder(path: string): boolean {
  return path.endsWith('/') || segmentsOf(path).length === 0;
}

export function baseName(path: string): string {
  return segmentsOf(path).at(-1) ?? '';
}

export function parentOf(path: string): string {
  return folderPath(segmentsOf(path).slice(0, -1).join('/'));
}

export function encodePath(path: string): string {
  return path.replace(/[^/]+/g, encodeName);
}
