import { TLSSocket } from 'node:tls';
import type { Connection } from 'mysql2';
import { speakingUtf8 } from '../../../driver/mysql2/byte-query.js';
import type { Connection as Internals } from '../../../driver/mysql2/internals.js';
import { abandonRequest, rawQuery } from '../../../driver/mysql2/raw-query.js';
import { queuedSession } from '../../../driver/mysql2/text-queries.js';
import { timeCast } from '../../../driver/mysql2/time-cast.js';
import { FusionError, messageOf } from '../../../errors/fusion-error.js';
import { type ConnectOptions, connect, type SingleStoreConnection } from '../../../promise.js';
import { type GuardedSettings, setSafeUpdates } from '../../../session/safe-updates.js';
import { asciiRows, isSingleStore } from '../../../session/server.js';
import { isRefusal, type SqlSession, type TextRow } from '../../../session/sql-session.js';
import { identifyThread, type Thread } from '../../../session/thread.js';
import { COLLATION, STATUS } from '../../../wire/constants.js';
import type { RowLimit, RowSet } from '../../../wire/result-collector.js';
import type { TimeShift } from '../../../wire/row-times.js';
import { type ByteText, isValidUtf8, type SessionCharset, UTF8 } from './charsets.js';
import { sessionCharset } from './named-charsets.js';
import { type ReplySink, streamReply } from './reply.js';

/** What a server says just before it hangs up: that it is shutting down, or that the connection was killed or idle. */
const FAREWELLS = new Set([1053, 1153, 1927, 4031]);

const CHARSETS_QUESTION = 'SELECT @@character_set_client, @@character_set_results LIMIT 1';

/** mysql2's callback connection, with its socket and the status flags of the last reply. */
type CoreConnection = Connection & Pick<Internals, 'stream'> & { serverStatus: number };

/** A statement for the server. Without `bytes`, its text is encoded in the session's character set. */
export interface ServerStatement {
  sql: string;
  bytes?: ByteText | undefined;
  shift?: TimeShift | undefined;
}

/** As with mysql's sessions, IGNORE_SPACE stays out of the SQL mode, and one delimiter may end several statements. */
function shellOptions({ safeUpdates, ...settings }: GuardedSettings): ConnectOptions {
  const { flags = [] } = settings as ConnectOptions;
  // The shell catches Fusion commands itself, so that they still work while the database is unreachable.
  const fixed = {
    resultsType: 'objects',
    trackEnv: false,
    multipleStatements: true,
    // For handlers, whose times the shell prints in UTC.
    timezone: 'Z',
    typeCast: timeCast({ ...settings, timezone: 'Z' }),
    fusion: { enabled: false },
  } as const;
  return { ...settings, ...fixed, flags: [flags, '-IGNORE_SPACE'].flat() };
}

/** One connection to the database, for as long as it lasts. Nothing that waits on it outlives it. */
export class Link {
  readonly #connection: SingleStoreConnection;
  readonly #waiting = new Set<(error: Error) => void>();
  readonly #core: CoreConnection;
  #thread: Thread | undefined;
  #lost = false;
  #lacksSafeUpdates = false;
  /** One that was asked for, where the server speaks only UTF-8. */
  #ignoredCharset: string | undefined;
  /** Those that the server reads statements in, and writes results in. */
  #charsets: { client: SessionCharset; results: SessionCharset | undefined };
  /** mysql2's idea of the first, when they were learnt. */
  #charsetNumber: unknown;

  private constructor(connection: SingleStoreConnection, charsetName: string) {
    const charset = connection.transport === 'mysql' ? sessionCharset(charsetName) : UTF8;
    this.#charsets = { client: charset, results: charset };
    this.#connection = connection;
    this.#core = (connection as unknown as { connection: CoreConnection }).connection;
    this.#charsetNumber = this.#core.config.charsetNumber;
    connection.on('error', (error) => this.#lose(messageOf(error)));
  }

  static async open(settings: GuardedSettings, signal?: AbortSignal): Promise<Link> {
    signal?.throwIfAborted();
    const opening = connect(shellOptions(settings));
    return new Promise((resolve, reject) => {
      let link: Link | undefined;
      const cancel = (): void => {
        reject(signal?.reason);
        link?.abandon();
      };
      signal?.addEventListener('abort', cancel);
      opening
        .then(async (connection) => {
          if (signal?.aborted) return connection.destroy();
          link = new Link(connection, settings.charset);
          if (connection.transport === 'mysql') link.#thread = await identifyThread(link.session, connection.threadId);
          if ('setupStatements' in settings || link.charset.name !== UTF8.name)
            await link.learnCharsets(settings.charset);
          if (settings.safeUpdates)
            link.#lacksSafeUpdates = !(await setSafeUpdates(link.session, settings.safeUpdates));
          resolve(link);
        })
        .catch(reject)
        .finally(() => signal?.removeEventListener('abort', cancel));
    });
  }

  get lost(): boolean {
    return this.#lost;
  }

  get busy(): boolean {
    return !this.#lost && this.#waiting.size > 0;
  }

  /** What a KILL calls this connection. The Data API has nothing of the kind. */
  get thread(): Thread | undefined {
    return this.#thread;
  }

  get id(): number | undefined {
    return this.#thread?.id;
  }

  get session(): SqlSession {
    const session = queuedSession(this.#core as unknown as Internals);
    return { ...session, rows: (sql) => this.watch(session.rows(sql)) };
  }

  /** Whether --safe-updates was asked of a server that has none. */
  get lacksSafeUpdates(): boolean {
    return this.#lacksSafeUpdates;
  }

  raw(sql: string, limit?: RowLimit): Promise<RowSet> {
    const core = this.#core as unknown as Internals;
    return this.watch(
      new Promise((resolve, reject) => {
        core.addCommand(rawQuery(core, sql, limit, (error, rows) => (error ? reject(error) : resolve(rows))));
      }),
    );
  }

  /** Over the Data API, where no KILL can be sent. */
  abandonRequest(): void {
    abandonRequest(this.#core as unknown as Internals);
  }

  /** Read from the socket, since behind a proxy the server knows only the last hop. */
  get encryption(): string | undefined {
    const { stream } = this.#core;
    return stream instanceof TLSSocket ? `${stream.getProtocol()}, ${stream.getCipher().name}` : undefined;
  }

  get inTransaction(): boolean {
    return (this.#core.serverStatus & STATUS.IN_TRANSACTION) !== 0;
  }

  get noBackslashEscapes(): boolean {
    return (this.#core.serverStatus & STATUS.NO_BACKSLASH_ESCAPES) !== 0;
  }

  get charset(): SessionCharset {
    return this.#charsets.client;
  }

  /** Some servers report a change, even one that a prepared statement made. */
  get heardOfNewCharset(): boolean {
    return this.#core.config.charsetNumber !== this.#charsetNumber;
  }

  /** To be called when they may have changed, with the one that was `asked` for. The Data API is always in UTF-8. */
  async learnCharsets(asked?: string): Promise<void> {
    if (this.#connection.transport !== 'mysql') return;
    this.#charsetNumber = this.#core.config.charsetNumber;
    const unlessRefused = (error: unknown): undefined => {
      if (!isRefusal(error)) throw error;
    };
    const [[client, results] = []] = (await this.#sendAscii(CHARSETS_QUESTION).catch(unlessRefused)) ?? [];
    const isUtf8 = [client, results, asked ?? client].every((name) => name?.startsWith(UTF8.name));
    const session = { ...this.session, rows: (sql: string) => this.#sendAscii(sql) };
    if (!isUtf8 && (await isSingleStore(session).catch(unlessRefused))) {
      this.#charsets = { client: UTF8, results: UTF8 };
      // mysql2 would go on writing in the character set of the login.
      this.#charsetNumber = this.#core.config.charsetNumber = COLLATION.UTF8MB4;
      Object.assign(this.#core, { clientEncoding: 'utf8' });
      if (asked) this.#ignoredCharset = /^(utf8|binary)/i.test(asked) ? undefined : asked;
    } else if (client) {
      this.#charsets = {
        client: sessionCharset(client),
        results: results ? sessionCharset(results) : undefined,
      };
      this.#ignoredCharset = asked ? undefined : this.#ignoredCharset;
    }
  }

  /** For queries whose rows a program reads: in the session's character set, a name might come back as `???`. */
  async inUtf8<Result>(work: () => Promise<Result>): Promise<Result> {
    const { client, results } = this.#charsets;
    if (client.name === UTF8.name && results?.name === UTF8.name) return work();
    const set = (forClient: string, forResults = 'NULL'): Promise<unknown> =>
      this.#sendAscii(`SET character_set_client = ${forClient}, character_set_results = ${forResults}`);
    await set(UTF8.name, UTF8.name);
    try {
      return await speakingUtf8(this.#core as unknown as Internals, work);
    } finally {
      if (!this.#lost) await set(client.name, results?.name);
    }
  }

  /** Works even in a character set that mysql2 cannot write. */
  #sendAscii(sql: string): Promise<TextRow[]> {
    return speakingUtf8(this.#core as unknown as Internals, () => this.raw(sql).then(asciiRows));
  }

  query<Rows>(sql: string, values?: unknown[]): Promise<[Rows, unknown]> {
    return this.watch(this.#connection.query(sql, values) as Promise<[Rows, unknown]>);
  }

  async stream({ sql, bytes = this.charset.encode(sql), shift }: ServerStatement, sink: ReplySink): Promise<void> {
    if (this.#connection.transport !== 'mysql' && !isValidUtf8(bytes)) {
      const message = 'The Data API carries only UTF-8, and this statement is not. Make a dump with --hex-blob.';
      throw new FusionError('FUSION_NOT_SUPPORTED', message);
    }
    if (this.#ignoredCharset && !isValidUtf8(bytes)) {
      const name = this.#ignoredCharset;
      const message = `SingleStore reads only UTF-8, and would garble this statement in ${name}. Give --encoding ${name} to have it converted.`;
      throw new FusionError('FUSION_NOT_SUPPORTED', message);
    }
    await this.watch(streamReply(this.#core, { bytes, shift }, this.#charsets.results ?? UTF8, sink));
  }

  /** Hangs up without waiting for the server. */
  abandon(): void {
    this.#lose('it was closed to cancel the statement');
  }

  async close(): Promise<void> {
    if (!this.#lost) await this.watch(this.#connection.end()).catch(() => this.abandon());
  }

  /** Gives the work's outcome, or fails as soon as the connection is lost. */
  watch<Result>(work: Promise<Result>): Promise<Result> {
    return new Promise((resolve, reject) => {
      this.#waiting.add(reject);
      work
        .then(resolve, (error) => {
          if (error.fatal || FAREWELLS.has(error.errno)) this.#lose(messageOf(error));
          reject(error);
        })
        .finally(() => this.#waiting.delete(reject));
    });
  }

  #lose(reason: string): void {
    if (this.#lost) return;
    this.#lost = true;
    this.#connection.destroy();
    const error = new FusionError(
      'FUSION_CONNECTION_ERROR',
      `The connection was lost (${reason.replace(/\.$/, '')}). The statement may or may not have taken effect.`,
    );
    for (const reject of this.#waiting) reject(error);
  }
}
