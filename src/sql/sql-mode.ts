import { FusionError } from '../errors/fusion-error.js';

/** What decides where a session's strings, names and comments end. */
export interface SqlMode {
  /** Every reply of the server tells this. */
  readonly noBackslashEscapes: boolean;
  /** Whether `"…"` is a name, in which a backslash is a plain character. Undefined until the server is asked. */
  readonly ansiQuotes?: boolean;
  /** Whether `[…]` is a name, as in MariaDB's MSSQL mode. */
  readonly bracketQuotes?: boolean;
  /** By opener, such as `/*!50700`, whether the server runs the comment as code. */
  readonly codeComments?: ReadonlyMap<string, boolean>;
  /** For bytes, which are read as Latin-1 text: see `doubleBytesOf`. */
  readonly doubleBytes?: RegExp;
}

/** A session's mode, as a door knows it. */
export interface ModeSource {
  /** What is known without a round trip. */
  known(): SqlMode;
  /** The one value that a SELECT gives. Absent when there is no server. */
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

/** Matches a character, in the character sets where its second byte can look like a backslash or a backtick. */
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

/** Errs towards yes, which costs only a question to the server. */
export function maySetCharset(sql: string): boolean {
  return /names|char(?:acter)?[\s_]*set|execute/i.test(sql);
}

/** Whether the server may read the text after this statement in another way. */
export function mayChangeReading(sql: string): boolean {
  return /sql_mode/i.test(sql) || maySetCharset(sql);
}

/** The mode with one more fact: what an ambiguous opener, such as `"`, means to this server. */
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
