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
}

export const DEFAULT_MODE: SqlMode = { noBackslashEscapes: false };
