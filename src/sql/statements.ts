import { BoundaryScanner } from './boundary-scanner.js';
import { skipInert, skipSpace } from './text.js';

export interface Segment {
  start: number;
  end: number;
  fusion: boolean;
}

export interface ScriptOptions {
  isFusion(sql: string, from: number): boolean;
  /** The server's NO_BACKSLASH_ESCAPES mode. Fusion statements ignore it. */
  noBackslashEscapes?: boolean;
}

/**
 * Cuts a script into Fusion statements and the stretches of server SQL between them, each without its last `;`.
 * A script with no Fusion statement is one segment that holds all of it.
 */
export function splitScript(sql: string, options: ScriptOptions): Segment[] {
  const segments: Segment[] = [];
  let fusion = false;
  const rules = {
    delimiter: ';',
    noBackslashEscapes: options.noBackslashEscapes ?? false,
    backslashCommands: false,
    isFusion: (): boolean => fusion,
  };
  for (let start = skipSpace(sql, 0), end = 0; start < sql.length; start = skipSpace(sql, end + 1)) {
    const first = skipInert(sql, start);
    end = first;
    if (first === sql.length || sql[first] === ';') continue;
    fusion = options.isFusion(sql, first);
    end = sql.includes(';', first) ? new BoundaryScanner(rules).findEnd(sql, first) : -1;
    if (end < 0) end = sql.length;
    const last = segments.at(-1);
    if (!fusion && last?.fusion === false) last.end = end;
    else segments.push({ start, end, fusion });
  }
  return segments.some((segment) => segment.fusion) ? segments : [{ start: 0, end: sql.length, fusion: false }];
}
