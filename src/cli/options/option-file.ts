// Reads MySQL's dialect of the INI format. No error quotes a line, which may hold a password.
import { readdirSync, readFileSync, statSync } from 'node:fs';
import { join } from 'node:path';
import type { Encoding } from 'iconv-lite';
import { configError } from '../../config/environment.js';
import { END_OF_FILE_MARK, expandHome, sniffEncoding, unreadableFile } from '../files.js';
import { iconv } from '../lazy-packages.js';
import { warn } from '../output/messages.js';

export interface OptionLine {
  file: string;
  line: number;
  /** In lower case. */
  group: string;
  /** The line of the group's heading. A file may have the same heading twice. */
  groupLine: number;
  name: string;
  value: string | undefined;
}

const MAX_INCLUDE_DEPTH = 10;
const WRITABLE_BY_ALL = 0o002;
const ESCAPES: Record<string, string> = { n: '\n', t: '\t', r: '\r', b: '\b', s: ' ', '"': '"', "'": "'", '\\': '\\' };
/** A `#` starts a comment anywhere but in quotes, which last to the end of the line if nothing closes them. */
const BEFORE_COMMENT = /^(?:[^#'"]|'(?:[^'\\]|\\.?)*'?|"(?:[^"\\]|\\.?)*"?)*/s;

export function placeOf({ file, line }: Pick<OptionLine, 'file' | 'line'>): string {
  return `line ${line} of ${file}`;
}

function readValue(written: string): string {
  const [, , inside = written] = /^(['"])(.*)\1$/s.exec(written) ?? [];
  return inside.replace(/\\(.)/gs, (escaped, letter) => ESCAPES[letter] ?? escaped);
}

function textOf(file: string, isRequired: boolean): string {
  try {
    const stats = statSync(file);
    if (stats.isFile() && stats.mode & WRITABLE_BY_ALL && process.platform !== 'win32') {
      const message = `${file} is not read, because anyone may change it. Run chmod o-w on it.`;
      if (isRequired) throw new Error('anyone may change it, so run chmod o-w on it');
      warn(`Warning: ${message}`);
      return '';
    }
    const bytes = readFileSync(file);
    return iconv().decode(bytes, (sniffEncoding(bytes) ?? 'utf-8') as Encoding);
  } catch (error) {
    if (isRequired) throw unreadableFile(file, error);
    const { code } = error as NodeJS.ErrnoException;
    if (code !== 'ENOENT' && code !== 'ENOTDIR') warn(`Warning: ${unreadableFile(file, error).message}`);
    return '';
  }
}

function includedBy(directive: string, place: string): string[] {
  const [, kind, path] = /^!\s*(include|includedir)\s+(.+)$/.exec(directive) ?? [];
  if (path === undefined) throw configError(`The ! on ${place} must start "!include FILE" or "!includedir FOLDER".`);
  if (kind === 'include') return [path];
  try {
    const names = readdirSync(expandHome(path)).filter((name) => name.endsWith('.cnf'));
    return names.sort().map((name) => join(path, name));
  } catch (error) {
    throw unreadableFile(path, error);
  }
}

/** Every option of a file and of those that it includes, in order. */
export function* readOptionFile(path: string, isRequired: boolean, depth = 0): Generator<OptionLine> {
  const file = expandHome(path);
  let group: string | undefined;
  let groupLine = 0;
  for (const [index, written] of textOf(file, isRequired)
    .split(/\r*\n|\r/)
    .entries()) {
    const text = written.trim();
    const line = index + 1;
    const place = placeOf({ file, line });
    if (/^(?:[#;]|$)/.test(text) || text === END_OF_FILE_MARK) continue;
    if (text.startsWith('!')) {
      if (depth >= MAX_INCLUDE_DEPTH) throw configError(`The files included on ${place} go round in a circle.`);
      for (const included of includedBy(text, place)) yield* readOptionFile(included, false, depth + 1);
    } else if (text.startsWith('[')) {
      group = /^\[([^\]]*)\]/.exec(text)?.[1]?.trim().toLowerCase();
      groupLine = line;
      if (group === undefined) throw configError(`The group's name on ${place} has no closing ].`);
    } else {
      if (group === undefined) throw configError(`The option on ${place} is in no group. Put [client] above it.`);
      const [, name = '', value] = /^([^=]*)(?:=(.*))?$/s.exec(BEFORE_COMMENT.exec(text)?.[0] ?? '') ?? [];
      yield {
        file,
        line,
        group,
        groupLine,
        name: name.trim(),
        value: value === undefined ? value : readValue(value.trim()),
      };
    }
  }
}
