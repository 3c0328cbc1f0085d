import { expect, it } from 'vitest';
import { createManagementClient } from '../../src/management/index.js';
import { useDatabase } from '../support/database.js';
import { rejection, useClient } from './support.js';

const { host, port, user, password, database } = useDatabase().options;
const api = useClient({ endpoint: `${host}:${port}` });

it("connects to a workspace, and runs Fusion commands there with the client's token", async () => {
  const workspace = await api.client.workspaces.find('ingest', 'prod');
  const connection = await workspace.connect({ user, password, database });
  try {
    expect((await connection.query('SELECT DATABASE() AS name'))[0]).toEqual([{ name: database }]);
    expect((await connection.query('SHOW REGIONS'))[0]).toHaveLength(5);
  } finally {
    await connection.end();
  }
});

it("connects to a starter workspace's own port and database", async () => {
  const starter = await api.client.starterWorkspaces.create({ name: 's', databaseName: database, region: 'us-east-1' });
  const connection = await starter.connect({ user, password });
  try {
    expect((await connection.query('SELECT DATABASE() AS name'))[0]).toEqual([{ name: database }]);
  } finally {
    await connection.end();
  }
});

it('says why a suspended workspace has no endpoint', async () => {
  const workspace = await api.client.workspaces.find('archive', 'prod');
  const error = await rejection(workspace.connect({ user, password }));
  expect(error.message).toBe("The workspace 'archive' is SUSPENDED and has no endpoint to connect to.");
});

it("refuses in a handler's client", async () => {
  const client = createManagementClient({ token: api.sandbox.token, baseUrl: api.sandbox.url });
  const workspace = await client.workspaces.find('ingest', 'prod');
  expect((await rejection(workspace.connect())).code).toBe('FUSION_NOT_SUPPORTED');
});
