import { randomUUID } from 'node:crypto';
import { z } from 'zod';
import { demo } from '../demo-ids.js';
import { fields, find, matchesFilter, read, text, uuid, withFields } from '../input.js';
import type { Invitation, Project, User } from '../records.js';
import { Refusal, Reply } from '../reply.js';
import { type Call, route } from '../router.js';
import { CURRENT_USER, type State } from '../state.js';

const projectBody = fields({
  name: text,
  edition: z.enum(['SHARED', 'STANDARD', 'PREMIUM', 'ENTERPRISE', 'DEDICATED']),
});
const renameBody = fields({ name: text });
const userBody = fields({ email: z.email() });
const invitationBody = fields({ email: z.email(), teamIDs: z.array(uuid).default([]) });

const findProject = ({ state, id }: Call): Project => find(state.projects, id, 'project');
const findUser = ({ state, id }: Call): User => find(state.users, id, 'user');
const findInvitation = ({ state, id }: Call): Invitation => find(state.invitations, id, 'invitation');

export function userWithEmail(state: State, email: string): User | undefined {
  return [...state.users.values()].find((user) => user.email.toLowerCase() === email.toLowerCase());
}

function createProject({ state, json }: Call): object {
  const projectID = randomUUID();
  state.projects.set(projectID, { projectID, ...read(projectBody, json), createdAt: state.timeline.timestamp });
  return { projectID };
}

function renameProject(call: Call): object {
  const { projectID } = Object.assign(findProject(call), read(renameBody, call.json));
  return { projectID };
}

function removeProject(call: Call): object {
  const { projectID } = findProject(call);
  call.state.projects.delete(projectID);
  return { projectID };
}

function listUsers({ state, query }: Call): User[] {
  return [...state.users.values()].filter(({ email }) => matchesFilter(email, query.email));
}

function addUser({ state, json }: Call): Reply {
  const { email } = read(userBody, json);
  if (userWithEmail(state, email)) throw new Refusal(409, `${email} is already in the organization`);
  const userID = randomUUID();
  state.users.set(userID, { userID, email, firstName: '', lastName: '', userKind: 'Standard' });
  return new Reply(200);
}

function removeUser(call: Call): object {
  const { userID } = findUser(call);
  if (userID === CURRENT_USER.userID) throw new Refusal(400, 'the current user cannot be removed');
  call.state.users.delete(userID);
  return { userID };
}

function listInvitations({ state, query }: Call): Invitation[] {
  return [...state.invitations.values()].filter(
    (item) =>
      matchesFilter(item.email, query.email) && item.state.toLowerCase() === (query.state ?? item.state).toLowerCase(),
  );
}

function invite({ state, json }: Call): Invitation {
  const { email, teamIDs } = read(invitationBody, json);
  for (const teamID of teamIDs) find(state.teams, teamID, 'team');
  const createdAt = state.timeline.timestamp;
  const invitation: Invitation = { invitationID: randomUUID(), email, state: 'Pending', teamIDs, createdAt };
  state.invitations.set(invitation.invitationID, invitation);
  return invitation;
}

function revoke(call: Call): object {
  const invitation = findInvitation(call);
  invitation.state = 'Revoked';
  invitation.actedAt ??= call.state.timeline.timestamp;
  return { invitationID: invitation.invitationID };
}

export const organizationRoutes = [
  route('GET /v1/organizations/current', () => ({
    orgID: demo.organization,
    name: 'Demo Organization',
    firewallRanges: [],
  })),

  route('GET /v1/projects', ({ state }) => [...state.projects.values()]),
  route('GET /v1/projects/{id}', findProject),
  route('POST /v1/projects', createProject),
  route('PATCH /v1/projects/{id}', renameProject),
  route('DELETE /v1/projects/{id}', removeProject),

  route('GET /v1/users', withFields(listUsers)),
  route(
    'GET /v1/users/current',
    withFields(() => CURRENT_USER),
  ),
  route('GET /v1/users/{id}', withFields(findUser)),
  route('POST /v1/users', addUser),
  route('DELETE /v1/users/{id}', removeUser),

  route('GET /v1/invitations', withFields(listInvitations)),
  route('GET /v1/invitations/{id}', withFields(findInvitation)),
  route('POST /v1/invitations', invite),
  route('DELETE /v1/invitations/{id}', revoke),
];
