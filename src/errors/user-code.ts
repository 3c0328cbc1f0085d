import { existsSync } from 'node:fs';
import { join } from 'node:path';
import { fileURLToPath } from 'node:url';
import { hasCode } from './fusion-error.js';

const FRAME = /^ {4}at (?:async )?(?:.*? \()??((?:file:\/\/|\/|[A-Za-z]:\\|\\\\).*?)(:\d+:\d+)\)?$/;
const OWN_FOLDERS = ['src/', 'handlers/', 'chunks/'];
const OWN_PACKAGES = /node_modules.(?:fusion-sql.dist|mysql2|sql-escaper|undici|zod)[\\/]/;

function pathOf(file: string): string {
  try {
    return file.startsWith('file:') ? fileURLToPath(file) : file;
  } catch {
    return '';
  }
}

function placesIn({ stack, message }: Error): string[] {
  const root = fileURLToPath(new URL('../../', import.meta.url));
  const isOurs = (path: string): boolean =>
    OWN_PACKAGES.test(path) || OWN_FOLDERS.some((folder) => path.startsWith(join(root, folder)));
  // The message may hold anything, even another stack.
  const lines = String(stack).replace(message, '').split('\n');
  return lines.flatMap((line) => {
    const [, file = '', position] = FRAME.exec(line) ?? [];
    const path = pathOf(file);
    return existsSync(path) && !isOurs(path) ? `${path}${position}` : [];
  });
}

/** `file:line:column` of the user's code that an error, or its deepest cause, came from. A library's only as a last resort. */
export function placeInUserCode(error: unknown): string | undefined {
  const places: string[] = [];
  for (let each = error, depth = 0; each instanceof Error && depth < 8; each = each.cause, depth++) {
    places.unshift(...placesIn(each));
  }
  return places.find((place) => !place.includes('node_modules')) ?? places[0];
}

/** Where a handler failed, unless it meant to. It stays out of the message, which the proxy sends to its clients. */
export function placeOfHandlerError(error: unknown): string | undefined {
  return hasCode(error, 'FUSION_HANDLER_ERROR') ? placeInUserCode(error) : undefined;
}
