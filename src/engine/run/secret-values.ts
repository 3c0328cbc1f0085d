import { redact, textsIn } from '../../management/http/redaction.js';
import { afterSecretLabel } from '../../sql/secret-words.js';
import type { SqlMode } from '../../sql/sql-mode.js';
import { afterWords } from '../../sql/text.js';
import type { Route, SQLHandler } from '../define/registry.js';

/** Masking a shorter secret wherever it occurs would garble a message, and so give the secret away. */
const SHORTEST_IN_TEXT = 4;
/** JSON.parse quotes a part of its text, which masking whole values would miss. */
const JSON_EXCERPT = /Unexpected token .{1,100} is not valid JSON/gs;

/** Masks the secrets in a valid command. It is cut short at one that its grammar does not mark, as inside JSON. */
export function maskedStatement(handler: SQLHandler, sql: string, mode: SqlMode): string {
  const spans = handler.secretClauses?.length ? handler.readSecrets(sql, mode).spans : [];
  let masked = '';
  let copied = afterWords(sql, 0, handler.command.split(' ').length);
  const key = sql.slice(0, copied);
  for (const { start, end } of [...spans, { start: sql.length, end: -1 }]) {
    const plain = sql.slice(copied, start);
    const label = afterSecretLabel(plain);
    if (label !== undefined) return `${key}${masked}${plain.slice(0, label)} ***`;
    masked += end < 0 ? plain : `${plain}'***'`;
    copied = end;
  }
  return key + masked;
}

/** Masks a statement's secret values in its errors, warnings and dry-run output, wherever the handler put them. */
export class SecretValues {
  readonly #read: () => string[];
  #values: string[] | undefined;

  constructor({ handler, sql }: Route, mode: SqlMode) {
    // Lazy, so that a statement with no message to mask is not parsed again.
    this.#read = () => (handler.secretClauses?.length ? textsIn(handler.readSecrets(sql, mode).values) : []);
  }

  inText(text: string): string {
    const long = this.#all.filter((value) => value.length >= SHORTEST_IN_TEXT && value.length <= text.length);
    const plain = this.#all.length > 0 ? text.replace(JSON_EXCERPT, 'The text is not valid JSON') : text;
    return long.length > 0 ? redact(plain, long) : plain;
  }

  inJson(json: unknown): unknown {
    if (json === undefined || this.#all.length === 0) return json;
    return JSON.parse(JSON.stringify(json), (_, value) => {
      if (typeof value !== 'string' && typeof value !== 'number') return value;
      if (this.#all.includes(String(value))) return '***';
      return typeof value === 'string' ? this.inText(value) : value;
    });
  }

  /** Changes the error and its causes in place, so that they keep their classes. */
  inError(error: unknown, depth = 0): void {
    if (!(error instanceof Error) || depth > 8) return;
    for (const name of ['message', 'sqlMessage', 'stack', 'sql', 'input']) {
      const text = Reflect.get(error, name);
      if (typeof text === 'string') Reflect.set(error, name, this.inText(text));
    }
    this.inError(error.cause, depth + 1);
  }

  get #all(): string[] {
    this.#values ??= this.#read();
    return this.#values;
  }
}
