import { PassThrough, pipeline, type Readable } from 'node:stream';
import type { QueryOptions } from 'mysql2';
import { resolveSettings } from '../config/settings.js';
import { type OpenConnection, openTransport } from './open-transport.js';
import { ShowAccessor } from './show.js';
import { logStatement } from './statement-log.js';
import { trackEnvironment } from './track-environment.js';
import type { ConnectOptions, SingleStoreConnection } from './types.js';
import { VariableAccessor } from './variables.js';

type Stream = SingleStoreConnection['stream'];
type Method = (...args: unknown[]) => Promise<unknown>;

export async function openConnection(
  urlOrOptions?: string | URL | ConnectOptions,
  options?: ConnectOptions,
): Promise<SingleStoreConnection> {
  const settings = resolveSettings(urlOrOptions, options);
  const opened = await openTransport(settings);
  const connection = Object.assign(opened, {
    stream: streamOf(opened),
    show: new ShowAccessor(opened),
    locals: new VariableAccessor(opened, 'SESSION'),
    globals: new VariableAccessor(opened, 'GLOBAL'),
  });
  if (settings.trackEnv) {
    const given = typeof urlOrOptions === 'string' || urlOrOptions instanceof URL ? {} : urlOrOptions;
    waitBeforeStatements(connection, trackEnvironment(opened, settings, { ...given, ...options }));
  }
  if (settings.debugQueries) logStatements(connection);
  return connection;
}

function streamOf(opened: OpenConnection): Stream {
  return (statement, values) => {
    const query = typeof statement === 'string' ? { sql: statement } : statement;
    return opened.connection.query({ ...query, values: values ?? query.values }).stream();
  };
}

function logStatements(connection: SingleStoreConnection): void {
  for (const name of ['query', 'execute', 'prepare', 'stream'] as const) {
    const run = connection[name].bind(connection) as (...args: unknown[]) => unknown;
    const logged = (statement: string | QueryOptions, ...rest: unknown[]): unknown => {
      logStatement(statement);
      return run(statement, ...rest);
    };
    Object.assign(connection, { [name]: logged });
  }
}

function waitBeforeStatements(connection: SingleStoreConnection, wait: () => Promise<void>): void {
  for (const name of ['query', 'execute', 'prepare', 'beginTransaction'] as const) {
    const run = connection[name].bind(connection) as Method;
    Object.assign(connection, { [name]: (...args: unknown[]) => wait().then(() => run(...args)) });
  }
  const { stream } = connection;
  connection.stream = (statement, values): Readable => {
    const rows = new PassThrough({ objectMode: true });
    wait()
      .then(() => stream(statement, values).on('fields', (fields) => rows.emit('fields', fields)))
      .then((source) => pipeline(source, rows, () => {}))
      .catch((error: Error) => rows.destroy(error));
    return rows;
  };
}
