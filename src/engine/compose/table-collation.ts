// Chooses the collation of a listing's text. It should have a real column's coercibility, so that a binary column still
// compares exactly. That can cause an "illegal mix of collations", which only the server can detect, so we try EXPLAIN.

import { type Server, utf8Collation } from '../../session/server.js';
import { isRefusal } from '../../session/sql-session.js';
import { cellText } from '../result/cells.js';
import { isText, type Table, type TableStyle } from './literal-table.js';
import type { StoredColumn } from './stored-columns.js';

export type Collating = Omit<TableStyle, 'timezone'>;

const ILLEGAL_MIX = new Set([1267, 1270, 1271]);
const SYNTAX_ERROR = 1064;
/** A comparison converts other character sets to utf8mb4, but not these. */
const WIDE_CHARSET = /^(utf16|utf16le|utf32|ucs2)_\w+$/;
const RIVALS = /\b(?:utf8mb4|utf16|utf16le|utf32|ucs2)_\w+(?=,IMPLICIT)/g;

/** The database's default collation, if its character set is sure to hold the text. */
export function nativeCollation({ collation }: Server, tables: readonly Table[]): string {
  if (WIDE_CHARSET.test(collation) || /^utf8mb4_\w+$/.test(collation)) return collation;
  const [, charset] = /^(utf8|utf8mb3|latin1|ascii)_\w+$/.exec(collation) ?? [];
  const beyond = charset === 'ascii' ? /[^\0-\x7f]/ : charset === 'latin1' ? /[^\0-\x7f\xa0-\xff]/ : /[\ud800-\udfff]/;
  const fits = ({ columns, rows }: Table): boolean =>
    columns.every(
      ({ type }, index) => !isText(type) || rows.every((row) => !beyond.test(cellText(row[index] ?? '', type))),
    );
  return charset && tables.every(fits) ? collation : utf8Collation(collation);
}

/** The character sets of the binary columns that appear next to a comparison operator. */
export function exactCharsetsIn(outline: readonly string[], stored: readonly StoredColumn[]): string[] {
  const isCompared = (name: string, at: number): boolean => {
    const start = outline[at - 1] === '.' ? at - 2 : at;
    const [before, after] = [outline.slice(Math.max(0, start - 3), start).join(' '), outline[at + 1] ?? ''];
    return (
      outline[at] === name && (/([=>]|LIKE|USING \(|IN \( SELECT)$/.test(before) || /^([=<!]|IN|NOT|LIKE)$/.test(after))
    );
  };
  return stored.flatMap(({ name, collation }) =>
    collation?.endsWith('_bin') && outline.some((_, at) => isCompared(name, at)) ? collation.replace(/_.*/, '') : [],
  );
}

/** `explain` has the server plan the statement with empty listings. */
export async function chooseCollation(
  server: Server,
  tables: readonly Table[],
  exactCharsets: readonly string[],
  explain: (collating: Collating) => Promise<unknown>,
  warn: (message: string) => void,
): Promise<Collating> {
  const fallback = WIDE_CHARSET.test(server.collation) ? server.collation : utf8Collation(server.collation);
  const forced = { collation: fallback, forcesCollation: true };
  const refusalOf = (collating: Collating): Promise<{ errno: number; message: string } | undefined> =>
    explain(collating).then(
      () => undefined,
      (error) => (isRefusal(error) ? error : Promise.reject(error)),
    );

  const native = nativeCollation(server, tables);
  // A binary column of another character set would be converted, and then compared in the listing's collation.
  const losesExactness = exactCharsets.some((charset) => charset !== 'utf8mb4' && !native.startsWith(`${charset}_`));
  const candidates = new Set([losesExactness ? 'utf8mb4_bin' : native, fallback]);
  for (const collation of candidates) {
    const refusal = await refusalOf({ collation });
    // MySQL takes no COLLATE in a CAST. Any other fault shows when the statement itself is sent.
    if (refusal?.errno === SYNTAX_ERROR) return forced;
    if (!refusal || !ILLEGAL_MIX.has(refusal.errno)) return { collation };
    for (const rival of refusal.message.match(RIVALS) ?? []) candidates.add(rival);
  }
  if (!(await refusalOf(forced))) {
    warn(
      `The listings meet columns of several collations, so all of them are compared in ${fallback}. ` +
        'Put BINARY before a column that must match exactly.',
    );
  }
  return forced;
}
