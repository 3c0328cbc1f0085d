import { STATUS } from '../wire/constants.js';
import { encodeOk } from '../wire/status-packets.js';
import { badReply } from './failures.js';
import type { HttpClient } from './http-client.js';
import { encodeReply } from './reply-encoder.js';
import { planStatement } from './statement-plan.js';

/** The little state that a MySQL session has here. It is kept on the client, since the Data API keeps none. */
export class StatelessSession {
  readonly #client: HttpClient;
  #database: string | undefined;
  #noBackslashEscapes = false;

  constructor(client: HttpClient) {
    this.#client = client;
  }

  get noBackslashEscapes(): boolean {
    return this.#noBackslashEscapes;
  }

  /** mysql2 reads from this how to escape the values that it puts into statements. */
  get status(): number {
    return STATUS.AUTOCOMMIT | (this.#noBackslashEscapes ? STATUS.NO_BACKSLASH_ESCAPES : 0);
  }

  /** Proves the credentials and the database, and learns the SQL mode. */
  async use(database: string | undefined): Promise<void> {
    const probe = { route: 'query/tuples', sql: 'SELECT @@sql_mode', database, isProbe: true } as const;
    let mode: unknown;
    for await (const events of this.#client.send(probe))
      mode ??= events.find((event) => event.kind === 'row')?.values[0];
    if (typeof mode !== 'string') throw badReply('it has no row for a SELECT');
    this.#noBackslashEscapes = mode.includes('NO_BACKSLASH_ESCAPES');
    this.#database = database;
  }

  ping(): Promise<void> {
    return this.use(this.#database);
  }

  /** Runs the statements in order and gives the payloads of their replies. The first failure is thrown. */
  async *run(statements: string[], binary: boolean): AsyncGenerator<Buffer[]> {
    for (const [index, statement] of statements.entries()) {
      const plan = planStatement(statement, this.#noBackslashEscapes);
      if (plan.kind === 'use') await this.use(plan.database);
      if (plan.kind === 'sql-mode') await this.#changeSqlMode(statement);
      const status = this.status | (index < statements.length - 1 ? STATUS.MORE_RESULTS : 0);
      if (plan.kind !== 'send') {
        yield [encodeOk({ status })];
        continue;
      }
      const reply = this.#client.send({ route: plan.route, sql: plan.sql, database: this.#database });
      yield* encodeReply(reply, { binary, status, endsWithOk: plan.endsWithOk ?? false });
      if (plan.droppedDatabase === this.#database) this.#database = undefined;
    }
  }

  close(): Promise<void> {
    return this.#client.close();
  }

  /** Values escaped for the old mode could break out of their quotes in the new one. */
  async #changeSqlMode(sql: string): Promise<void> {
    for await (const _ of this.#client.send({ route: 'exec', sql, database: this.#database }));
    await this.use(this.#database);
  }
}
