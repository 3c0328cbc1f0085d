import type { Connection } from 'mysql2/promise';
import type { Columns, ColumnsOf, ResultOf, RowOf } from './value-types.js';

export interface CallContext {
  /** Aborted when the database hangs up, the time is up, or another row of the batch fails. */
  readonly signal: AbortSignal;
  /** The number of rows in this batch. */
  readonly rowCount: number;
}

type Eventually<Value> = Value | PromiseLike<Value>;

export type FunctionDefinition<Args extends Columns, Returns extends string | Columns> = {
  name: string;
  args?: Args;
  /** An SQL type, or the columns of a table. */
  returns: Returns;
  /** For one batch. Default: 10 minutes. */
  timeoutMs?: number;
} & (
  | {
      run: NoInfer<(...args: [...RowOf<Args>, CallContext]) => Eventually<ResultOf<Returns>>>;
      /** How many rows of one batch an async `run` works on at a time. Default: 16. */
      concurrency?: number;
      runBatch?: undefined;
    }
  | {
      /** Gets an array for each argument, and gives a result for each row. */
      runBatch: NoInfer<(...args: [...ColumnsOf<Args>, CallContext]) => Eventually<ArrayLike<ResultOf<Returns>>>>;
      concurrency?: undefined;
      run?: undefined;
    }
);

/** What `defineFunction` gives. */
export interface ExternalFunction<Args extends Columns = Columns, Returns extends string | Columns = string | Columns> {
  readonly name: string;
  readonly args: Args;
  readonly returns: Returns;
}

export interface FunctionServerOptions {
  functions: readonly ExternalFunction[];
  /** What callers must send as a bearer token. Default: a new random one. */
  secret?: string;
  /** The address to listen on. Default: 127.0.0.1. */
  host?: string;
  /** Default: any free port. */
  port?: number;
  /** PEM text. */
  tls?: { cert: string | Buffer; key: string | Buffer };
  /** Where the database reaches this server, if not at the address that it listens on. */
  publicUrl?: string;
  /** The name of the link, which marks functions as this server's. Default: one made from the URL. */
  link?: string;
  /** What the database is told to send. Default: ROWDAT_1. The server answers both. */
  format?: 'ROWDAT_1' | 'JSON';
  /** Default: 64 MiB. */
  maxBatchBytes?: number;
  /** Gets each refusal and failure, with a function's stack. Default: standard error. */
  log?: (message: string) => void;
}

/** A promise connection or pool, of fusion-sql or of mysql2. */
export type Queryable = Pick<Connection, 'query'>;
