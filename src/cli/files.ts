import { homedir } from 'node:os';
import { getSystemErrorMap } from 'node:util';
import { FusionError } from '../errors/fusion-error.js';

export const SNIFF_BYTES = 4;
/** Ctrl-Z, which `copy` leaves at the end of a file on Windows. */
export const END_OF_FILE_MARK = '\x1a';

/** How a file's first bytes look in hex: a byte-order mark, or without one an ASCII character padded with zeros. */
const SIGNATURES: [pattern: RegExp, encoding: string][] = [
  [/^efbbbf/, 'utf-8'],
  [/^(fffe0000|..000000)/, 'utf-32le'],
  [/^(0000feff|000000)/, 'utf-32be'],
  [/^(fffe|..00)/, 'utf-16le'],
  [/^(feff|00)/, 'utf-16be'],
];

export function sniffEncoding(bytes: Buffer | undefined): string | undefined {
  const head = bytes?.toString('hex', 0, SNIFF_BYTES) ?? '';
  return SIGNATURES.find(([pattern]) => pattern.test(head))?.[1];
}

export function expandHome(path: string): string {
  return path.replace(/^~(?=$|[/\\])/, homedir);
}

export function fileError(action: 'read' | 'write', path: string, cause: unknown): FusionError {
  const { errno = 0, message } = cause as NodeJS.ErrnoException;
  const reason = getSystemErrorMap().get(errno)?.[1] ?? message;
  return new FusionError('FUSION_LOCAL_FILE_ERROR', `Cannot ${action} ${path}: ${reason}.`, { cause });
}

export function unreadableFile(path: string, cause: unknown): FusionError {
  return fileError('read', path, cause);
}
