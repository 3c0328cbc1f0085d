import { randomUUID } from 'node:crypto';
import { z } from 'zod';
import { demo } from '../demo-ids.js';
import { bodyOf, fields, find, matchesFilter, text, uuid, withFields } from '../input.js';
import type { Invitation, Project, User } from '../records.js';
import { Refusal, Reply } from '../reply.js';
import { type Call, inBothVersions } from '../router.js';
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

export function findOrganization({ id }: Call): string {
  return find(new Map([[demo.organization, demo.organization]]), id, 'organization');
}

export function personOf({ userKind: _userKind, ...person }: User): object {
  return person;
}

export function userWithEmail(state: State, email: string): User | undefined {
  return [...state.users.values()].find((user) => user.email.toLowerCase() === email.toLowerCase());
}

function createProject(call: Call): object {
  const { state } = call;
  const projectID = randomUUID();
  state.projects.set(projectID, { projectID, ...bodyOf(call, projectBody), createdAt: state.timeline.timestamp });
  return { projectID };
}

function renameProject(call: Call): object {
  const { projectID } = Object.assign(findProject(call), bodyOf(call, renameBody));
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

function addUser(call: Call): Reply {
  const { state } = call;
  const { email } = bodyOf(call, userBody);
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

/** Only the open ones, unless a state is asked for. */
function listInvitations({ state, query }: Call): Invitation[] {
  return [...state.invitations.values()].filter(
    (item) =>
      matchesFilter(item.email, query.email) && item.state.toLowerCase() === (query.state ?? 'Pending').toLowerCase(),
  );
}

function invite(call: Call): Invitation {
  const { state } = call;
  const { email, teamIDs } = bodyOf(call, invitationBody);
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
  ...inBothVersions('/organizations/current', {
    GET: () => ({ orgID: demo.organization, name: 'Demo Organization', firewallRanges: [] }),
  }),
  ...inBothVersions('/projects', {
    GET: ({ state }) => [...state.projects.values()],
    POST: createProject,
    'GET /{id}': findProject,
    'PATCH /{id}': renameProject,
    'DELETE /{id}': removeProject,
  }),
  ...inBothVersions('/users', {
    GET: withFields(listUsers),
    POST: addUser,
    'GET /current': withFields(() => CURRENT_USER),
    'GET /{id}': withFields(findUser),
    'DELETE /{id}': removeUser,
  }),
  ...inBothVersions('/invitations', {
    GET: withFields(listInvitations),
    POST: invite,
    'GET /{id}': withFields(findInvitation),
    'DELETE /{id}': revoke,
  }),
];
