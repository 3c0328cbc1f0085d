import type { QueryOptions } from 'mysql2';
import { resolveSettings } from '../config/settings.js';
import { openTransport } from './open-transport.js';
import { streamRows } from './row-stream.js';
import { ShowAccessor } from './show.js';
import { logStatement } from './statement-log.js';
import { trackEnvironment } from './track-environment.js';
import type { ConnectOptions, SingleStoreConnection } from './types.js';
import { VariableAccessor } from './variables.js';

type Method = (...args: unknown[]) => unknown;

export async function openConnection(
  urlOrOptions?: string | URL | ConnectOptions,
  options?: ConnectOptions,
): Promise<SingleStoreConnection> {
  const settings = resolveSettings(urlOrOptions, options);
  const opened = await openTransport(settings);
  const given = typeof urlOrOptions === 'string' || urlOrOptions instanceof URL ? {} : urlOrOptions;
  const follow = settings.trackEnv ? trackEnvironment(opened, settings, { ...given, ...options }) : undefined;

  const stream: SingleStoreConnection['stream'] = (statement, values) => {
    const query = typeof statement === 'string' ? { sql: statement } : statement;
    const connecting = follow?.().then(() => opened.connection) ?? opened.connection;
    return streamRows(connecting, { ...query, values: values ?? query.values });
  };
  const connection = Object.assign(opened, {
    stream,
    show: new ShowAccessor(opened),
    locals: new VariableAccessor(opened, 'SESSION'),
    globals: new VariableAccessor(opened, 'GLOBAL'),
  });

  if (follow) {
    // Ending waits too, so that it stays behind the statements that came before it.
    wrap(connection, ['query', 'execute', 'prepare', 'beginTransaction'], (run) => follow().then(run));
    wrap(connection, ['commit', 'rollback', 'end'], (run) => follow({ stay: true }).then(run));
  }
  if (settings.debugQueries) {
    wrap(connection, ['query', 'execute', 'prepare', 'stream'], (run, statement) => {
      logStatement(statement as string | QueryOptions, (options?.fusion ?? given?.fusion)?.registry);
      return run();
    });
  }
  return connection;
}

function wrap(
  connection: SingleStoreConnection,
  names: (keyof SingleStoreConnection)[],
  around: (run: () => unknown, firstArgument: unknown) => unknown,
): void {
  for (const name of names) {
    const method = connection[name] as Method;
    const wrapped: Method = (...args) => around(() => method.apply(connection, args), args[0]);
    Object.assign(connection, { [name]: wrapped });
  }
}
