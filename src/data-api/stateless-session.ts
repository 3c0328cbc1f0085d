import { DEFAULT_MODE, parseSqlMode, resolveAmbiguity, type SqlMode } from '../sql/sql-mode.js';
import { StatementSplitter } from '../sql/statement-splitter.js';
import { hasNoStatement, skipEmptyStatements } from '../sql/text.js';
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
  #mode = DEFAULT_MODE;

  constructor(client: HttpClient) {
    this.#client = client;
  }

  get mode(): SqlMode {
    return this.#mode;
  }

  /** mysql2 reads from this how to escape the values that it puts into statements. */
  get status(): number {
    return STATUS.AUTOCOMMIT | (this.#mode.noBackslashEscapes ? STATUS.NO_BACKSLASH_ESCAPES : 0);
  }

  /** Proves the credentials and the database, and learns the SQL mode. */
  async use(database: string | undefined): Promise<void> {
    this.#mode = parseSqlMode(String(await this.#ask('SELECT @@sql_mode', database)));
    this.#database = database;
  }

  ping(): Promise<void> {
    return this.use(this.#database);
  }

  /** A request holds one statement, so a script is sent in several. The first failure is thrown. */
  async *runScript(sql: string): AsyncGenerator<Buffer[]> {
    if (hasNoStatement(sql, 0)) return yield* this.run(sql);
    const splitter = StatementSplitter.over(sql, 0, this.#mode, { findsAmbiguity: true });
    for (let moreFollows = true; moreFollows; splitter.mode = this.#mode) {
      const from = splitter.offset;
      const statement = splitter.take();
      if (splitter.ambiguity) {
        this.#mode = await resolveAmbiguity(splitter.ambiguity, this.#mode, (question) =>
          this.#ask(question, this.#database),
        );
        continue;
      }
      moreFollows = !hasNoStatement(sql, splitter.offset);
      // With its leading comments, which tools use as tags.
      const start = from + sql.slice(from, skipEmptyStatements(sql, from)).lastIndexOf(';') + 1;
      const end = splitter.offset - (statement?.terminator.length ?? 0);
      yield* this.run(sql.slice(start, end), { moreFollows });
    }
  }

  /** Gives the payloads of one statement's reply. */
  async *run(statement: string, { binary = false, moreFollows = false } = {}): AsyncGenerator<Buffer[]> {
    const plan = planStatement(statement, this.#mode);
    if (plan.kind === 'use') await this.use(plan.database);
    if (plan.kind === 'sql-mode') await this.#changeSqlMode(statement);
    const status = this.status | (moreFollows ? STATUS.MORE_RESULTS : 0);
    if (plan.kind !== 'send') return yield [encodeOk({ status })];
    const reply = this.#client.send({ route: plan.route, sql: plan.sql, database: this.#database });
    yield* encodeReply(reply, { binary, status, endsWithOk: plan.endsWithOk ?? false });
    if (plan.droppedDatabase === this.#database) this.#database = undefined;
  }

  close(): Promise<void> {
    return this.#client.close();
  }

  async #ask(sql: string, database: string | undefined): Promise<unknown> {
    let value: unknown;
    for await (const events of this.#client.send({ route: 'query/tuples', sql, database, isProbe: true })) {
      value ??= events.find((event) => event.kind === 'row')?.values[0];
    }
    if (value === undefined || value === null) throw badReply('it has no row for a SELECT');
    return value;
  }

  /** Values escaped for the old mode could break out of their quotes in the new one. */
  async #changeSqlMode(sql: string): Promise<void> {
    for await (const _ of this.#client.send({ route: 'exec', sql, database: this.#database }));
    await this.use(this.#database);
  }
}
