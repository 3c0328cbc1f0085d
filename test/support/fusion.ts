import { afterEach, beforeEach, expect, vi } from 'vitest';
import { createManagementClient } from '../../src/management/index.js';
import { createConnection } from '../../src/promise.js';
import { startSandbox } from '../../src/sandbox.js';
import { useDatabase } from './database.js';

/** Gives each test of the calling file a fresh sandbox, and a driver connection that uses it. */
export function useFusion(sandboxOptions = {}) {
  const database = useDatabase();
  const opened = [];

  const fusion = {
    database,
    sandbox: undefined,
    connection: undefined,
    /** For the state that no command shows. */
    management: undefined,

    async connect(fusionOptions = {}, connectionOptions = {}) {
      const connection = await createConnection({
        ...database.options,
        ...connectionOptions,
        fusion: { token: fusion.sandbox.token, baseUrl: fusion.sandbox.url, ...fusionOptions },
      });
      opened.push(connection);
      return connection;
    },

    async rows(sql, values?) {
      const [rows] = await fusion.connection.query(sql, values);
      return rows;
    },

    error(sql, values?) {
      return fusion.rows(sql, values).then(
        () => expect.unreachable(`This should have failed: ${sql}`),
        (error) => error,
      );
    },

    changes: () => fusion.sandbox.requests.filter(({ method }) => method !== 'GET'),

    /** The changing requests with what they carried. */
    sent: () =>
      fusion.sandbox.requestDetails
        .filter(({ method }) => method !== 'GET')
        .map(({ method, path, query, body }) => ({ method, path, query, body })),
  };

  beforeEach(async () => {
    // Every workspace's endpoint is the test server, so that USE WORKSPACE has somewhere to go.
    const endpoint = `${database.options.host}:${database.options.port}`;
    fusion.sandbox = await startSandbox({ transitionMs: 10, endpoint, ...sandboxOptions });
    fusion.management = createManagementClient({ token: fusion.sandbox.token, baseUrl: fusion.sandbox.url });
    fusion.connection = await fusion.connect();
  });

  afterEach(async () => {
    vi.unstubAllEnvs();
    await Promise.allSettled(opened.splice(0).map((connection) => connection.end()));
    await fusion.sandbox.close();
  });

  return fusion;
}
