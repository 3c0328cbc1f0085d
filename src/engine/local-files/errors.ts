import { FusionError } from '../../errors/fusion-error.js';

const REASONS: Record<string, string> = {
  EACCES: 'permission was denied',
  EDQUOT: 'the disk quota is used up',
  EEXIST: 'something of that name is already there',
  EFBIG: 'the file is larger than this system allows',
  ELOOP: 'its symbolic links form a loop',
  ENAMETOOLONG: 'the name is too long',
  ENOENT: 'it does not exist',
  ENOSPC: 'the disk is full',
  ENOTDIR: 'a part of the path is a file, not a folder',
  EPERM: 'permission was denied',
  EROFS: 'the file system is read-only',
};
const CONTROL_NAMES: Record<string, string> = { '\0': 'NUL', '\b': 'BACKSPACE', '\t': 'TAB', '\n': 'LF', '\r': 'CR' };

export function localFileError(message: string, cause?: unknown): FusionError {
  return new FusionError('FUSION_LOCAL_FILE_ERROR', message, { cause });
}

export function alreadyExists(path: string): FusionError {
  return new FusionError(
    'FUSION_ALREADY_EXISTS',
    `The local path ${show(path)} already exists. Add OVERWRITE to replace it.`,
  );
}

/** Quotes a path and spells out its control characters, so that they are visible and cannot act on a terminal. */
export function show(path: string): string {
  const name = (control: string): string =>
    CONTROL_NAMES[control] ?? `U+${control.charCodeAt(0).toString(16).toUpperCase().padStart(4, '0')}`;
  return `'${path.replace(/\p{Cc}/gu, (control) => `<${name(control)}>`)}'`;
}

export function systemCode(error: unknown): string | undefined {
  return error instanceof Error && 'syscall' in error && 'code' in error ? String(error.code) : undefined;
}

/** Turns a file-system error into a readable FusionError. Any other error is returned unchanged. */
export function explain(error: unknown, action: 'read' | 'write', path: string, hint = ''): unknown {
  const code = systemCode(error);
  if (!code) return error;
  const reason = REASONS[code] ?? 'the system reported an error';
  return localFileError(`Cannot ${action} the local path ${show(path)}: ${reason} (${code}).${hint}`, error);
}

/** In SQL text `'C:\new'` reads as `C:`, a line feed and `ew`, and `'a\data'` as `adata`. */
export function escapeHint(path: string, statement = ''): string {
  const lostBackslash = /\\[^'"]/.test(statement.replaceAll('\\\\', '')) && !statement.includes(path);
  if (!lostBackslash && !/\p{Cc}|^[A-Za-z]:[^\\/]/u.test(path)) return '';
  return ' In a quoted string a backslash starts an escape: write / or \\\\ between folders, or pass the path as a ? value.';
}
