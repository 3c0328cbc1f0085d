import { FusionError } from '../../errors/fusion-error.js';
import { IN_COMMAND, type Token, tokensOf } from '../../sql/lexer.js';
import { bindValues, countPlaceholders } from '../../sql/placeholders.js';
import { unquote } from '../../sql/quoting.js';
import type { SqlMode } from '../../sql/sql-mode.js';
import { continuesBareWord } from '../../sql/text.js';
import { jsonText } from '../../sql/value-text.js';
import { sameName } from '../result/columns.js';

interface Reference {
  readonly column: string;
  readonly start: number;
  readonly end: number;
  /** Whether it stands inside a JSON object. */
  readonly inJson: boolean;
}

/** The command after DO, whose references such as `w.ID` are placeholders for a row's values. */
export class RowTemplate {
  readonly references: Reference[] = [];
  /** Bare words such as `x.ID`, which would be references if they began with the loop's variable. */
  readonly lookalikes: { readonly text: string; readonly column: string }[] = [];
  readonly #sql: string;
  readonly #mode: SqlMode;

  constructor(sql: string, variable: string, mode: SqlMode) {
    this.#sql = sql;
    this.#mode = mode;
    if (countPlaceholders(sql, mode) > 0) throw syntaxError('No value was bound to a placeholder.');
    let braces = 0;
    let inJson = false;
    let owner: Token | undefined;
    let dot: Token | undefined;
    for (const token of tokensOf(sql, mode, IN_COMMAND)) {
      if (token.text === '{' || token.text === '}') braces += token.text === '{' ? 1 : -1;
      inJson = braces > 0 && (inJson || token.text === ':');
      if (owner && dot && isQualifiedName(owner, dot, token)) {
        this.#note(owner, token, sameName(unquote(owner.text), variable), inJson);
      }
      [owner, dot] = [dot, token];
    }
  }

  /** The command with each reference replaced by a padded empty string, for checking its syntax. */
  get blank(): string {
    return this.#replacing(({ start, end }) => "''".padEnd(end - start));
  }

  /** `values` are in the order of `references`. */
  bind(values: readonly unknown[]): string {
    const bound = this.references.map(({ inJson }, index) => {
      const value = values[index];
      return inJson ? { toSqlString: (): string => jsonText(value) } : value;
    });
    return bindValues(
      this.#replacing(() => '?'),
      bound,
      this.#mode,
      this.references.map(({ column }) => column),
    );
  }

  #note(owner: Token, column: Token, isOfRow: boolean, inJson: boolean): void {
    const sql = this.#sql;
    const { start } = owner;
    const end = column.start + column.text.length;
    const isInLongerWord = continuesBareWord(sql, start - 1) || continuesBareWord(sql, end);
    if (!isOfRow) {
      if (!isInLongerWord) this.lookalikes.push({ text: sql.slice(start, end), column: unquote(column.text) });
      return;
    }
    if (isInLongerWord) {
      throw syntaxError(
        `${sql.slice(start, end)} is a whole value, and cannot be part of a longer word. Build the text in the SELECT that gives the rows.`,
      );
    }
    this.references.push({ column: unquote(column.text), start, end, inJson });
  }

  #replacing(textOf: (reference: Reference) => string): string {
    let text = '';
    let copied = 0;
    for (const reference of this.references) {
      text += this.#sql.slice(copied, reference.start) + textOf(reference);
      copied = reference.end;
    }
    return text + this.#sql.slice(copied);
  }
}

const isName = ({ kind }: Token): boolean => kind === 'word' || kind === 'name';

function isQualifiedName(owner: Token, dot: Token, column: Token): boolean {
  const isJoined = dot.start === owner.start + owner.text.length && column.start === dot.start + 1;
  return dot.text === '.' && isJoined && isName(owner) && isName(column);
}

function syntaxError(message: string): FusionError {
  return new FusionError('FUSION_SYNTAX_ERROR', message);
}
