import { redact, textsIn } from '../management/http/redaction.js';
import type { SqlMode } from '../sql/sql-mode.js';
import type { Route } from './registry.js';

/** Masking a shorter one wherever it occurs would garble a message, and so give the secret away. */
const SHORTEST_IN_TEXT = 4;

/** Keeps the values in a statement's secret slots out of what the statement says, however its handler passes them on. */
export class SecretValues {
  readonly #read: () => string[];
  #values: string[] | undefined;

  constructor({ handler, sql }: Route, mode: SqlMode) {
    // A statement that has nothing to say is not parsed again.
    this.#read = () => (handler.secretClauses?.length ? textsIn(handler.readSecrets(sql, mode).values) : []);
  }

  inText(text: string): string {
    const long = this.#all.filter((value) => value.length >= SHORTEST_IN_TEXT && value.length <= text.length);
    return long.length > 0 ? redact(text, long) : text;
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
    for (const name of ['message', 'sqlMessage', 'stack', 'sql']) {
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
