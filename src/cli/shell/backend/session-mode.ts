import { type Token, tokensOf } from '../../../sql/lexer.js';
import { type ModeSource, mayChangeReading, resolveAmbiguity, type SqlMode } from '../../../sql/sql-mode.js';
import { type SessionCharset, UTF8 } from './charsets.js';
import type { Link } from './link.js';
import type { ShellConnection } from './shell-connection.js';

/** The SQL mode of the shell's connection. What the server was asked is kept until it may have changed. */
export class SessionMode {
  readonly #database: ShellConnection | undefined;
  #learnt: { link: Link | undefined; mode: SqlMode } | undefined;

  constructor(database: ShellConnection | undefined) {
    this.#database = database;
  }

  known(): SqlMode {
    const link = this.#database?.link;
    const learnt = this.#learnt?.link === link ? this.#learnt?.mode : undefined;
    return { ...learnt, noBackslashEscapes: link?.noBackslashEscapes ?? false };
  }

  get charset(): SessionCharset {
    return this.#database?.link.charset ?? UTF8;
  }

  /** The way to put a question to the server, if there is one. */
  asker(signal?: AbortSignal): ModeSource['ask'] {
    const database = this.#database;
    return database && (async (sql) => (await database.query(sql, undefined, signal))[0][0]?.answer);
  }

  async settle(ambiguity: string, signal?: AbortSignal): Promise<void> {
    const mode = await resolveAmbiguity(ambiguity, this.known(), this.asker(signal));
    this.#learnt = { link: this.#database?.link, mode };
  }

  /** For the prompt, which must judge each line at once. A failure shows when a statement depends on it. */
  async learnQuotes(): Promise<void> {
    if (this.known().ansiQuotes === undefined && !this.#database?.link.lost) await this.settle('"').catch(() => {});
  }

  /** The mode with every fact that bears on how the server reads this SQL, and not only on where it ends. */
  async exactFor(sql: string, signal: AbortSignal): Promise<SqlMode> {
    if (/["[]/.test(sql) && this.known().ansiQuotes === undefined) await this.settle('"', signal);
    for (;;) {
      const mode = this.known();
      const isUnknown = ({ kind, text }: Token): boolean =>
        kind === 'mark' && text !== '*/' && text !== '/*!' && !mode.codeComments?.has(text);
      const mark = sql.includes('/*') ? [...tokensOf(sql, mode)].find(isUnknown) : undefined;
      if (!mark) return mode;
      await this.settle(mark.text, signal);
    }
  }

  /** To be told of every statement. A command's handler may send anything. */
  noteStatement(sql: string, isFusion: boolean): void {
    if (this.#learnt && (isFusion || mayChangeReading(sql))) this.#learnt = undefined;
  }
}
