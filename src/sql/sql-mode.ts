import { FusionError } from '../errors/fusion-error.js';

/** What decides where a session's strings, names and comments end. */
export interface SqlMode {
  /** Always known, because the server's status flags carry it. */
  readonly noBackslashEscapes: boolean;
  /** Whether `"…"` is a name, in which a backslash is a plain character. Undefined until the server is asked. */
  readonly ansiQuotes?: boolean;
  /** Whether `[…]` is a name, as in MariaDB's MSSQL mode. */
  readonly bracketQuotes?: boolean;
  /** Whether the server executes a versioned comment, keyed by its opening, such as `/*!50700`. */
  readonly codeComments?: ReadonlyMap<string, boolean>;
  /** Set when the text is raw bytes, decoded as Latin-1, in a double-byte character set. See `doubleBytesOf`. */
  readonly doubleBytes?: RegExp;
}

/** How to find out a session's mode. */
export interface ModeSource {
  /** What is known without a round trip. */
  known(): SqlMode;
  /** Runs a SELECT and returns its single value. Absent when there is no server. */
  ask?: ((sql: string) => Promise<unknown>) | undefined;
}

export const DEFAULT_MODE: SqlMode = { noBackslashEscapes: false };

const CHINESE = /[\x81-\xfe][\x40-\x7e\x80-\xfe]/y;
const JAPANESE = /[\x81-\x9f\xe0-\xfc][\x40-\x7e\x80-\xfc]/y;
const DOUBLE_BYTES = new Map([
  ['big5', /[\xa1-\xf9][\x40-\x7e\xa1-\xfe]/y],
  ['gbk', CHINESE],
  ['gb18030', CHINESE],
  ['sjis', JAPANESE],
  ['cp932', JAPANESE],
]);

/** Matches one two-byte character, for the character sets whose second byte can look like a backslash or a backtick. */
export function doubleBytesOf(charset: string): RegExp | undefined {
  return DOUBLE_BYTES.get(charset);
}

/** Reads the value of `@@sql_mode`. */
export function parseSqlMode(setting: string): SqlMode {
  const names = setting.toUpperCase().split(',');
  return {
    noBackslashEscapes: names.includes('NO_BACKSLASH_ESCAPES'),
    ansiQuotes: names.includes('ANSI_QUOTES') || names.includes('ANSI'),
    bracketQuotes: names.includes('MSSQL'),
  };
}

/** Whether the SQL might change the character set. A false positive only costs one extra query. */
export function maySetCharset(sql: string): boolean {
  return /names|char(?:acter)?[\s_]*set|execute/i.test(sql);
}

/** Whether this statement might change how the server tokenizes later ones. */
export function mayChangeReading(sql: string): boolean {
  return /sql_mode/i.test(sql) || maySetCharset(sql);
}

/** Asks the server how it reads an ambiguous opener, such as `"`, and returns the mode with the answer added. */
export async function resolveAmbiguity(opener: string, mode: SqlMode, ask: ModeSource['ask']): Promise<SqlMode> {
  async function answerTo(expression: string): Promise<string> {
    // The LIMIT overrides sql_select_limit.
    const value = ask ? await ask(`SELECT ${expression} AS answer LIMIT 1`) : '';
    if (value !== undefined && value !== null) return String(value);
    throw new FusionError(
      'FUSION_INVALID_STATE',
      `The statement was not run: its meaning depends on how the server reads ${opener}, and the server did not say.`,
    );
  }
  if (opener.startsWith('/*')) {
    const runs = (await answerTo(`1 ${opener} - 1 */`)) !== '1';
    return { ...mode, codeComments: new Map(mode.codeComments).set(opener, runs) };
  }
  const { ansiQuotes, bracketQuotes } = parseSqlMode(await answerTo('@@sql_mode'));
  return { ...mode, ansiQuotes, bracketQuotes };
}
