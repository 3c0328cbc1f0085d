import type { Connection } from 'mysql2/promise';
import { checkedName, invalidArgument, plainQuery } from './plain-query.js';

export type VariableValue = string | number | bigint | boolean | null;

/** The server's system variables in one scope. */
export class VariableAccessor {
  readonly #connection: Connection;
  readonly #scope: 'SESSION' | 'GLOBAL';

  constructor(connection: Connection, scope: 'SESSION' | 'GLOBAL') {
    this.#connection = connection;
    this.#scope = scope;
  }

  async get(name: string): Promise<VariableValue> {
    // Without a scope the server falls back to the global value of a variable that has no other.
    const scope = this.#scope === 'GLOBAL' ? 'GLOBAL.' : '';
    const [row] = await plainQuery(this.#connection, `SELECT @@${scope}${variableName(name)} AS value`);
    return row?.value as VariableValue;
  }

  async set(name: string, value: VariableValue): Promise<void> {
    const isScalar = ['string', 'bigint', 'boolean'].includes(typeof value) || value === null || Number.isFinite(value);
    if (!isScalar) throw invalidArgument("A variable's value must be a string, a finite number, a boolean or null.");
    await plainQuery(this.#connection, `SET ${this.#scope} ${variableName(name)} = ${this.#connection.escape(value)}`);
  }
}

function variableName(name: string): string {
  return checkedName(name, "A variable's name");
}
