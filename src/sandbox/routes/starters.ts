import { randomUUID } from 'node:crypto';
import { fields, find, read, text, uuid } from '../input.js';
import { generatePassword } from '../passwords.js';
import type { Starter } from '../records.js';
import { Refusal } from '../reply.js';
import { type Call, route } from '../router.js';
import type { State } from '../state.js';
import { findRegion } from './regions.js';

const BASE = '/v1/sharedtier/virtualWorkspaces';
const createBody = fields({
  name: text,
  databaseName: text,
  provider: text,
  regionName: text,
  projectID: uuid.optional(),
});
const userBody = fields({ userName: text, password: text.optional() });
const passwordBody = fields({ password: text.optional() });

function findStarter({ state, id }: Call): Starter {
  return find(state.starters, id, 'starter workspace');
}

function present(state: State, { users: _users, ...starter }: Starter): object {
  const address = state.endpointOf({ id: starter.virtualWorkspaceID, name: starter.name });
  const [, endpoint = address, port = 3333] = /^(.+):(\d+)$/.exec(address) ?? [];
  return { ...starter, endpoint, mysqlDmlPort: Number(port), websocketPort: 443 };
}

function create({ state, json }: Call): object {
  const { provider, regionName, ...starter } = read(createBody, json);
  if (!findRegion({ provider, regionName }).sharedTier) {
    throw new Refusal(400, `the region ${regionName} has no starter workspaces`);
  }
  if (starter.projectID) find(state.projects, starter.projectID, 'project');
  if ([...state.starters.values()].some(({ name }) => name === starter.name)) {
    throw new Refusal(409, `a starter workspace named ${starter.name} already exists`);
  }
  const virtualWorkspaceID = randomUUID();
  state.addStarter({ virtualWorkspaceID, ...starter, users: new Map() });
  return { virtualWorkspaceID };
}

function remove(call: Call): boolean {
  const { virtualWorkspaceID } = findStarter(call);
  call.state.stages.delete(virtualWorkspaceID);
  return call.state.starters.delete(virtualWorkspaceID);
}

function addUser(call: Call): object {
  const { users } = findStarter(call);
  const { userName, password = generatePassword() } = read(userBody, call.json);
  if ([...users.values()].some((user) => user.userName === userName)) {
    throw new Refusal(409, `a user named ${userName} already exists`);
  }
  const userID = randomUUID();
  users.set(userID, { userName });
  return { userID, password };
}

function patchUser(call: Call): boolean {
  find(findStarter(call).users, call.rest, 'user');
  read(passwordBody, call.json);
  return true;
}

function removeUser(call: Call): boolean {
  const { users } = findStarter(call);
  find(users, call.rest, 'user');
  return users.delete(call.rest.toLowerCase());
}

export const starterRoutes = [
  route(`GET ${BASE}`, ({ state }) => [...state.starters.values()].map((starter) => present(state, starter))),
  route(`GET ${BASE}/{id}`, (call) => present(call.state, findStarter(call))),
  route(`POST ${BASE}`, create),
  route(`DELETE ${BASE}/{id}`, remove),
  route(`POST ${BASE}/{id}/users`, addUser),
  route(`PATCH ${BASE}/{id}/users/{userID}`, patchUser),
  route(`DELETE ${BASE}/{id}/users/{userID}`, removeUser),
];
