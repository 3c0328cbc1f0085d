import type { Socket } from 'node:net';
import { PartialResultError } from '../../engine/run/partial-result.js';
import { isSingleStore } from '../../session/server.js';
import { type ModeSource, maySetCharset } from '../../sql/sql-mode.js';
import { CAPABILITY, COLLATION, STATUS } from '../../wire/constants.js';
import type { PacketChannel } from '../../wire/packet-channel.js';
import { type EncodableResult, encodeResult } from '../../wire/result-encoding.js';
import { type ErrorFields, encodeError } from '../../wire/status-packets.js';
import { replyFormat } from '../protocol/capabilities.js';
import { type Charset, charsetNamed, charsetOfCollation, utf8OrElse } from '../protocol/charset.js';
import { errorFields, ignoreRefusal } from '../protocol/mysql-error.js';
import type { Upstream, UpstreamThread } from '../upstream/upstream.js';
import type { SessionRequest } from '../upstream/upstream-login.js';

/** A row of SHOW WARNINGS. */
export interface Condition {
  level: 'Warning' | 'Error';
  code: number;
  message: string;
}

export interface AnswerOptions {
  binary?: boolean;
  moreFollows?: boolean;
  /** For a statement that reads the conditions. */
  keepConditions?: boolean;
}

export type Outcome = EncodableResult | undefined;

const ID_QUESTION = /\bselect\s(?:[^;]*,)?\s*connection_id\s*\(/i;
const LONGEST_ID_QUESTION = 200;
/** The connection attributes by which `mysql` and `mariadb` name themselves. Each string has its length before it. */
const COMMAND_LINE_CLIENTS = ['\x0cprogram_name\x05mysql', '\x0cprogram_name\x07mariadb'];

/** What the proxy knows about one logged-in client, and its way of answering in the server's place. */
export class ClientSession {
  readonly id: number;
  readonly client: PacketChannel<Socket>;
  request: SessionRequest;
  /** Present while the last statement is one that the proxy answered. */
  conditions: Condition[] | undefined;
  charset: Charset;
  resultCharset: Charset;
  /** Only for a proxy without a database: otherwise the upstream knows. */
  autocommit = true;
  /** Those whose CONNECTION_ID() the client has asked for. */
  toldThreads = new Set<UpstreamThread>();
  #upstream: Upstream | undefined;
  #isCharsetStale = false;
  #expectsResult = false;
  readonly #onUpstreamLost: () => void;

  constructor(id: number, client: PacketChannel<Socket>, request: SessionRequest, onUpstreamLost: () => void) {
    this.#onUpstreamLost = onUpstreamLost;
    this.id = id;
    this.client = client;
    this.request = request;
    this.charset = this.resultCharset = charsetOfCollation(request.collation);
  }

  /** Absent when the proxy has no database. */
  get upstream(): Upstream | undefined {
    return this.#upstream;
  }

  get status(): number {
    return this.#upstream?.status ?? (this.autocommit ? STATUS.AUTOCOMMIT : 0);
  }

  get sqlMode(): ModeSource {
    const ask = async (sql: string): Promise<string | undefined> => {
      const value = await this.#upstream?.value(sql);
      return value && this.resultCharset.decode(value);
    };
    return {
      known: () => ({ noBackslashEscapes: Boolean(this.status & STATUS.NO_BACKSLASH_ESCAPES) }),
      ask: this.#upstream && ask,
    };
  }

  get allowsScripts(): boolean {
    return Boolean(this.request.capabilities & CAPABILITY.MULTI_STATEMENTS);
  }

  set allowsScripts(allowed: boolean) {
    const others = this.request.capabilities & ~CAPABILITY.MULTI_STATEMENTS;
    this.request = { ...this.request, capabilities: others | (allowed ? CAPABILITY.MULTI_STATEMENTS : 0) };
  }

  /** Whether the client has yet to read a result that cannot be had again, such as a generated password. */
  get owesResult(): boolean {
    return this.#expectsResult && this.conditions !== undefined;
  }

  expectResult(isExpected: boolean): void {
    this.#expectsResult = isExpected;
  }

  /** Closes the previous one. */
  useUpstream(upstream: Upstream | undefined): void {
    const previous = this.#upstream;
    this.#upstream = upstream;
    previous?.close();
    upstream?.onClose(() => {
      if (this.#upstream === upstream) this.#onUpstreamLost();
    });
  }

  /** To be told of all SQL that goes to the database. */
  noteStatement(sql: string): void {
    if (maySetCharset(sql)) this.forgetCharsets();
    if (this.#upstream && ID_QUESTION.test(sql.slice(0, LONGEST_ID_QUESTION)))
      this.toldThreads.add(this.#upstream.thread);
  }

  forgetCharsets(): void {
    this.#isCharsetStale = true;
  }

  /** Asks the server, which is surer than reading every form of SET. */
  async refreshCharsets(): Promise<void> {
    const upstream = this.#upstream;
    if (!upstream || !this.#isCharsetStale) return;
    const read = async (variable: string): Promise<Charset> =>
      charsetNamed(String(await upstream.value(`SELECT @@${variable} LIMIT 1`).catch(ignoreRefusal)));
    this.charset = await read('character_set_client');
    this.resultCharset = await read('character_set_results');
    this.#isCharsetStale = false;
    await this.allowForSingleStore();
  }

  /** SingleStore speaks UTF-8 whatever the client asked for, so the proxy does too. */
  async allowForSingleStore(): Promise<void> {
    const upstream = this.#upstream;
    if (!upstream || [this.charset, this.resultCharset].every(({ collation }) => collation === COLLATION.UTF8MB4))
      return;
    if (await isSingleStore(upstream.asSqlSession())) this.charset = this.resultCharset = utf8OrElse(this.charset);
  }

  /** Sends the outcome of `work`, or its error. True if it succeeded. Rejects only when the client is gone. */
  async answer(work: () => Outcome | Promise<Outcome>, options: AnswerOptions = {}): Promise<boolean> {
    if (!options.keepConditions) [this.conditions, this.#expectsResult] = [[], false];
    let payloads: Buffer[];
    try {
      const result = await work();
      await this.#upstream?.refreshStatus().catch((error) => {
        if (!this.owesResult) throw error;
      });
      payloads = this.#encode(result, options);
    } catch (error) {
      // In a script these clients exit at an error, with no chance of SHOW WARNINGS, but print the rows before it.
      // A library would take the rows for success.
      const printsRows = COMMAND_LINE_CLIENTS.some((name) => this.request.attributes.includes(name));
      if (printsRows && this.owesResult && error instanceof PartialResultError) {
        await this.#send(this.#encode(error.result, { ...options, moreFollows: true }));
      }
      await this.refuse(errorFields(error), this.conditions);
      return false;
    }
    await this.#send(payloads);
    return true;
  }

  #encode(result: Outcome, options: AnswerOptions): Buffer[] {
    return encodeResult(result, {
      ...replyFormat(this.request),
      binary: options.binary,
      status: this.status | (options.moreFollows ? STATUS.MORE_RESULTS : 0),
      warnings: options.keepConditions ? 0 : this.conditions?.length,
      textEncoding: this.resultCharset,
    });
  }

  async #send(payloads: Buffer[]): Promise<void> {
    await this.client.writeAll(payloads);
    this.#expectsResult = false;
  }

  /** Refuses a command that is still unread. */
  async reject(error: ErrorFields): Promise<void> {
    await this.client.forward(undefined);
    await this.refuse(error);
  }

  async refuse(error: ErrorFields, warnings: Condition[] = []): Promise<void> {
    this.conditions = [...warnings, { level: 'Error', code: error.errno, message: error.message }];
    await this.client.write(encodeError(error, this.resultCharset.encode));
  }
}
