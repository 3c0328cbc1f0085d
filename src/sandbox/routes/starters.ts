import { randomUUID } from 'node:crypto';
import { creationFailure } from '../group-lifecycle.js';
import { bodyOf, fields, find, text, uuid } from '../input.js';
import { generatePassword } from '../passwords.js';
import type { Starter } from '../records.js';
import { Refusal } from '../reply.js';
import { type Call, inBothVersions } from '../router.js';
import { REGIONS } from '../state.js';
import { findRegion } from './regions.js';

const BASES = { v1: '/sharedtier/virtualWorkspaces', v2: '/sharedtier/virtualClusters' };
const ID_KEYS = { v1: 'virtualWorkspaceID', v2: 'virtualClusterID' };
const NOUNS = { v1: 'starter workspace', v2: 'starter cluster' };
const createBody = fields({
  name: text,
  databaseName: text,
  provider: text,
  regionName: text,
  projectID: uuid.optional(),
});
const userBody = fields({ userName: text, password: text.optional() });
const passwordBody = fields({ password: text.optional() });

function findStarter({ state, id, version }: Call): Starter {
  return find(state.starters, id, NOUNS[version]);
}

function present({ state, version, strict }: Call, starter: Starter): object {
  const { virtualWorkspaceID: id, name, databaseName, projectID } = starter;
  const address = state.endpointOf({ id, name });
  const [, host = address, port = 3333] = /^(.+):(\d+)$/.exec(address) ?? [];
  // A port that was given stays, because the Python SDK ignores mysqlDmlPort and would dial 3306.
  const endpoint = strict ? `${host}:${port}` : address;
  return {
    [ID_KEYS[version]]: id,
    name,
    databaseName,
    projectID,
    endpoint,
    mysqlDmlPort: Number(port),
    websocketPort: 443,
  };
}

function create(call: Call): object {
  const { state, version } = call;
  const { provider, regionName, ...starter } = bodyOf(call, createBody);
  if (version === 'v2') checkPlaceAsV2(starter.name, provider, regionName);
  else if (!findRegion({ provider, regionName }).sharedTier) {
    throw new Refusal(400, `the region ${regionName} has no starter workspaces`);
  }
  if (starter.projectID) find(state.projects, starter.projectID, 'project');
  if ([...state.starters.values()].some(({ name }) => name === starter.name)) {
    if (version === 'v2') throw creationFailure(starter.name, 'the name is already in use');
    throw new Refusal(409, `a starter workspace named ${starter.name} already exists`);
  }
  const virtualWorkspaceID = randomUUID();
  state.addStarter({ virtualWorkspaceID, ...starter, users: new Map() });
  return { [ID_KEYS[version]]: virtualWorkspaceID };
}

/** The service answers these mistakes of the caller with 500, and wants the provider in capitals. */
function checkPlaceAsV2(name: string, provider: string, regionName: string): void {
  const offered = REGIONS.filter((region) => region.provider.toUpperCase() === provider);
  if (offered.length === 0) throw creationFailure(name, 'Unspecified is not a valid CloudServiceProvider');
  if (!offered.some((region) => region.sharedTier && region.regionName === regionName)) {
    throw creationFailure(name, `no shared tier region found for provider ${provider} and region ${regionName}`);
  }
}

function remove(call: Call): boolean {
  const { virtualWorkspaceID } = findStarter(call);
  call.state.stages.delete(virtualWorkspaceID);
  return call.state.starters.delete(virtualWorkspaceID);
}

function addUser(call: Call): object {
  const { users } = findStarter(call);
  const { userName, password = generatePassword(call) } = bodyOf(call, userBody);
  if ([...users.values()].some((user) => user.userName === userName)) {
    throw new Refusal(409, `a user named ${userName} already exists`);
  }
  const userID = randomUUID();
  users.set(userID, { userName });
  return { userID, password };
}

function patchUser(call: Call): boolean {
  find(findStarter(call).users, call.rest, 'user');
  bodyOf(call, passwordBody);
  return true;
}

function removeUser(call: Call): boolean {
  const { users } = findStarter(call);
  find(users, call.rest, 'user');
  return users.delete(call.rest.toLowerCase());
}

export const starterRoutes = inBothVersions(BASES, {
  GET: (call) => [...call.state.starters.values()].map((starter) => present(call, starter)),
  POST: create,
  'GET /{id}': (call) => present(call, findStarter(call)),
  'DELETE /{id}': remove,
  'POST /{id}/users': addUser,
  'PATCH /{id}/users/{userID}': patchUser,
  'DELETE /{id}/users/{userID}': removeUser,
});
