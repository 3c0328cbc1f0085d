import { describe, expect, test, vi } from 'vitest';
import { demo } from '../../../src/sandbox.js';
import { useFusion } from '../../support/fusion.js';
import { names } from './support.js';

const PROD = ['README.md', 'data/'];

describe.each([[['v1', 'v2']], [['v1']], [['v2']]])('with %j served', (versions) => {
  const fusion = useFusion({ versions });
  const files = async (clause = '') => names(await fusion.rows(`SHOW STAGE FILES ${clause}`));

  test.each([`IN ID '${demo.workspaces.ingest}'`, `IN GROUP ID '${demo.groups.prod}'`])('%s', async (clause) => {
    expect(await files(clause)).toEqual(PROD);
  });

  test.each([
    ['WORKSPACE', demo.workspaces.ingest],
    ['WORKSPACE_GROUP', demo.groups.prod],
  ])('SINGLESTOREDB_%s', async (name, id) => {
    vi.stubEnv(`SINGLESTOREDB_${name}`, id);
    expect(await files()).toEqual(PROD);
  });

  test('the Stage follows USE', async () => {
    vi.stubEnv('SINGLESTOREDB_WORKSPACE', demo.workspaces.dev);
    await fusion.rows(versions.includes('v2') ? 'USE CLUSTER ingest' : 'USE WORKSPACE ingest IN GROUP prod');
    expect(await files()).toEqual(PROD);
  });

  test('a starter is one Stage, and an unknown name is not found', async () => {
    fusion.sandbox.putFile(demo.starter, 'mine');
    expect(await files('IN scratch')).toEqual(['mine']);
    expect((await fusion.error('SHOW STAGE FILES IN nowhere')).code).toBe('FUSION_NOT_FOUND');
  });
});

describe('names', () => {
  const fusion = useFusion();
  const files = async (clause) => names(await fusion.rows(`SHOW STAGE FILES ${clause}`));
  const createGroup = async (name) =>
    (await fusion.rows(`CREATE WORKSPACE GROUP ${name} IN REGION ID '${demo.regions.europe}'`))[0].ID;

  test.each(['IN ingest', 'IN CLUSTER ingest', `in cluster id '${demo.workspaces.ingest}'`])('%s', async (clause) => {
    expect(await files(clause)).toEqual(PROD);
  });

  test.each([
    ['scratch', demo.starter],
    ['ingest', demo.workspaces.ingest],
  ])('%s is refused once a group has the name too', async (name, otherId) => {
    const id = await createGroup(name);
    fusion.sandbox.putFile(id, 'data/own');
    const { code, message } = await fusion.error(`DROP STAGE FOLDER data IN ${name} RECURSIVE`);
    expect(code).toBe('FUSION_AMBIGUOUS_NAME');
    for (const part of [id, otherId, `IN GROUP '${name}'`]) expect(message).toContain(part);
    expect(await files(`IN GROUP ${name} AT data`)).toEqual(['own']);
  });

  test('a cluster and its own group are one Stage, reached as before', async () => {
    await fusion.rows("CREATE CLUSTER c IN REGION us-east-1 IN PROJECT 'Standard Project' WAIT ON ACTIVE");
    await expect.poll(() => fusion.rows("SHOW WORKSPACE GROUPS LIKE 'c'")).toHaveLength(1);
    expect(await files('IN c')).toEqual([]);
    expect(fusion.sandbox.requests.at(-1).path).toMatch(/^\/v1\/stage\//);
  });

  test('`cluster` is still a name before a clause', async () => {
    fusion.sandbox.putFile(await createGroup('cluster'), 'a/b');
    expect([await files('IN cluster RECURSIVE'), await files('IN cluster AT a')]).toEqual([['a/', 'a/b'], ['b']]);
  });

  test('a failure to list the clusters is not taken for "no such cluster"', async () => {
    fusion.sandbox.inject({ path: '/v2/clusters', status: 200, body: { odd: true } });
    expect((await fusion.error('SHOW STAGE FILES IN prod')).code).toBe('FUSION_API_BAD_REPLY');
  });
});
