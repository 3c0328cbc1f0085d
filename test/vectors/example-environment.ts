import { vi } from 'vitest';
import { manageWorkspaces } from '../../src/management.js';
import { demo } from '../../src/sandbox.js';
import { startStandIn } from './stand-in.js';

/** The variables that give the manual's examples a database with vectors, and two models that are running. */
export async function withVectorsAndModels({ url, fusion }, onTestFinished) {
  const standIn = await startStandIn(url);
  onTestFinished(standIn.close);
  const { models } = manageWorkspaces(fusion);
  await (await models.get('summarizer', { projectId: demo.inferenceProject })).start();
  await vi.waitUntil(async () => (await models.list()).every(({ status }) => status === 'Active'), 30_000);
  return {
    SINGLESTOREDB_URL: standIn.url,
    SINGLESTOREDB_PROJECT: demo.inferenceProject,
    SINGLESTOREDB_USER_TOKEN: fusion.token,
  };
}
