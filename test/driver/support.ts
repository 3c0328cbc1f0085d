import { afterEach, beforeEach, onTestFinished } from 'vitest';
import { defineHandler, FusionSQLResult, registry } from '../../src/engine.js';
import { createConnection } from '../../src/promise.js';
import { startSandbox } from '../../src/sandbox.js';
import { useDatabase } from '../support/database.js';
import { startTap } from '../support/wire-tap.js';

export const GROUPS = 'SHOW WORKSPACE GROUPS ORDER BY Name';
export const GROUP_NAMES = ['analytics', 'prod', 'staging'];
export const names = (rows) => rows.map((row) => row.Name);

/** Gives each test a sandbox, and commands that show what the driver did with them. */
export function useDriver() {
  const database = useDatabase();
  const driver = {
    database,
    sandbox: undefined,
    /** Connection options that reach the test database, the sandbox and the commands below. */
    options: undefined,
    /** One `{ signal, finish }` for each WAIT FOR TEST that has begun. */
    waits: [],

    async connect(options = {}) {
      const connection = await createConnection({ ...driver.options, ...options });
      onTestFinished(() => connection.destroy());
      return connection;
    },

    async tap(options = {}) {
      const tap = await startTap(database.options, options);
      onTestFinished(tap.close);
      return tap;
    },
  };

  const commands = [
    defineHandler({
      grammar: "SHOW ECHO text;\ntext = '<text>'",
      run: ({ text }) => new FusionSQLResult().addField('Text', 'STRING').setRows([[text]]),
    }),
    defineHandler({
      grammar: 'WAIT FOR TEST;',
      run: (_, { signal }) => new Promise((finish) => driver.waits.push({ signal, finish })),
    }),
    defineHandler({
      grammar: "RUN INNER sql_text;\nsql_text = '<sql>'",
      async run(params, context) {
        const [[row]] = await context.connection.query(params.sql_text);
        return new FusionSQLResult().addField('Value', 'STRING').setRows([[String(Object.values(row)[0])]]);
      },
    }),
  ];

  beforeEach(async () => {
    const { host, port } = database.options;
    driver.sandbox = await startSandbox({ transitionMs: 10, endpoint: `${host}:${port}` });
    driver.waits = [];
    const own = registry.copy();
    for (const command of commands) own.register(command);
    driver.options = {
      ...database.options,
      fusion: { token: driver.sandbox.token, baseUrl: driver.sandbox.url, registry: own },
    };
  });
  afterEach(() => driver.sandbox.close());
  return driver;
}

/** Resolves with the arguments of a callback, its error included. */
export const called = (start) => new Promise((resolve) => start((...values) => resolve(values)));

export { failureOf } from '../support/failure.js';
