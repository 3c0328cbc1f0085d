// Splits a script into parts. Each is one statement that the client answers, or consecutive statements for the server.
import { setImmediate as nextTurn } from 'node:timers/promises';
import { IN_COMMAND, IN_FORM, Lexer } from '../../sql/lexer.js';
import { type ModeSource, mayChangeReading, resolveAmbiguity, type SqlMode } from '../../sql/sql-mode.js';
import { type Statement, StatementSplitter } from '../../sql/statement-splitter.js';
import { hasNoStatement, skipEmptyStatements } from '../../sql/text.js';
import { type Claims, semicolonBeforeCommand } from './command-search.js';
import { opensAsForm } from './forms.js';

export interface Part {
  readonly start: number;
  /** Excludes the last `;`. A script with no command is a single part that covers the whole text. */
  readonly end: number;
  /** Whether it is one statement that the client claimed. */
  readonly claimed: boolean;
  /** The mode that it was read in. */
  readonly mode: SqlMode;
  readonly isLast: boolean;
}

/** Scanning this many characters takes a few milliseconds. Then we yield, to let other connections run. */
const SLICE = 128 * 1024;
/** How often a search for a command may run out of budget and resume. Enough for a million statements. */
const SEARCHES = 64;

/** The mode for a single command, WITH or FOR EACH. The server is asked only if the text is ambiguous. */
export async function modeOfCommand(sql: string, source: ModeSource): Promise<SqlMode> {
  const mode = source.known();
  const isForm = opensAsForm(sql, 0);
  if (!isForm && !(sql.includes('"') && sql.includes('\\'))) return mode;
  const lexer = new Lexer(mode, { ...(isForm ? IN_FORM : IN_COMMAND), findsAmbiguity: true }).read(sql);
  for (let stopAt = SLICE; !lexer.ambiguity && lexer.next(); ) {
    if (lexer.end > stopAt) stopAt = await nextTurn(lexer.end + SLICE);
  }
  if (!lexer.ambiguity) return mode;
  const settled = await resolveAmbiguity(lexer.ambiguity, mode, source.ask);
  return modeOfCommand(sql, { ...source, known: () => settled });
}

/**
 * Yields parts lazily, because running one may change the SQL mode for the next. The server is asked about its mode
 * only when the answer could affect a command.
 */
export async function* partsOf(sql: string, claims: Claims, source: ModeSource): AsyncGenerator<Part, void> {
  const reader = new PartReader(sql, claims, source);
  for (let from = 0; ; ) {
    const part = await reader.partAt(from);
    yield part;
    if (part.isLast) return;
    from = part.end;
  }
}

class PartReader {
  readonly #sql: string;
  readonly #claims: Claims;
  readonly #source: ModeSource;
  #stopAt = SLICE;
  /** Where the last search for a `;` before a command ended. */
  #beforeCommand: number | undefined;

  constructor(sql: string, claims: Claims, source: ModeSource) {
    this.#sql = sql;
    this.#claims = claims;
    this.#source = source;
  }

  async partAt(from: number): Promise<Part> {
    const sql = this.#sql;
    const start = skipEmptyStatements(sql, from);
    const splitter = StatementSplitter.over(sql, start, this.#source.known(), {
      isFusion: this.#claims,
      isForm: opensAsForm,
      findsAmbiguity: true,
    });
    const claimed = this.#claims(sql, start);
    const upTo = (end: number): Part => {
      const isLast = hasNoStatement(sql, end);
      const isWhole = isLast && from === 0 && !claimed;
      return { start: isWhole ? 0 : start, end: isWhole ? sql.length : end, claimed, mode: splitter.mode, isLast };
    };

    for (let end = start; ; ) {
      const statement = splitter.take(this.#stopAt);
      if (statement) {
        end = endOf(statement, splitter);
        if (claimed || this.#claims(sql, skipEmptyStatements(sql, end))) return upTo(end);
        if (mayChangeReading(statement.sql)) return upTo((await this.#commandMayFollow(end)) ? end : sql.length);
      } else if (splitter.ambiguity) {
        if (!claimed && !(await this.#commandMayFollow(splitter.offset))) return upTo(sql.length);
        if (end > start) return upTo(end);
        splitter.mode = await resolveAmbiguity(splitter.ambiguity, splitter.mode, this.#source.ask);
      } else if (splitter.offset >= sql.length) {
        // Send an unclosed comment to the server, which reports the error.
        return upTo(splitter.open ? sql.length : end);
      } else this.#stopAt = await nextTurn(splitter.offset + SLICE);
    }
  }

  async #commandMayFollow(offset: number): Promise<boolean> {
    let at = this.#beforeCommand;
    if (at === undefined || (at >= 0 && at < offset)) {
      at = semicolonBeforeCommand(this.#sql, offset, this.#claims);
      for (let search = 1; search < SEARCHES && at >= 0 && !this.#claims(this.#sql, at + 1); search++) {
        at = semicolonBeforeCommand(this.#sql, await nextTurn(at + 1), this.#claims);
      }
    }
    this.#beforeCommand = at;
    return at >= 0;
  }
}

function endOf({ terminator }: Statement, splitter: StatementSplitter): number {
  return splitter.offset - terminator.length;
}
