import { randomUUID } from 'node:crypto';
import { z } from 'zod';
import { bodyOf, fields, find, matchesFilter, text, uuid } from '../input.js';
import type { Team } from '../records.js';
import { Refusal } from '../reply.js';
import { type Call, inBothVersions } from '../router.js';
import type { State } from '../state.js';
import { personOf, userWithEmail } from './organization.js';

const ids = z.array(uuid).default([]);
const emails = z.array(text).default([]);
const createBody = fields({ name: text, description: z.string().default('') });
const patchBody = fields({
  name: text.optional(),
  description: z.string().optional(),
  addMemberUserIDs: ids,
  addMemberUserEmails: emails,
  addMemberTeamIDs: ids,
  removeMemberUserIDs: ids,
  removeMemberUserEmails: emails,
  removeMemberTeamIDs: ids,
});

const findTeam = ({ state, id }: Call): Team => find(state.teams, id, 'team');

function present(state: State, { userIDs, teamIDs, ...team }: Team): object {
  const users = [...userIDs].flatMap((id) => state.users.get(id) ?? []);
  const teams = [...teamIDs].flatMap((id) => state.teams.get(id) ?? []);
  return {
    ...team,
    memberUsers: users.map(personOf),
    memberTeams: teams.map(({ teamID, name, description }) => ({ teamID, name, description })),
  };
}

function list({ state, query }: Call): object[] {
  return [...state.teams.values()]
    .filter(({ name, description }) => matchesFilter(name, query.name) && matchesFilter(description, query.description))
    .map((team) => present(state, team));
}

function create(call: Call): object {
  const { state } = call;
  const members = { userIDs: new Set<string>(), teamIDs: new Set<string>() };
  const team = { teamID: randomUUID(), ...bodyOf(call, createBody), createdAt: state.timeline.timestamp, ...members };
  state.teams.set(team.teamID, team);
  return present(state, team);
}

function resolveUsers(state: State, userIDs: string[], addresses: string[]): string[] {
  const byEmail = addresses.map((email) => {
    const user = userWithEmail(state, email);
    if (!user) throw new Refusal(404, `user ${email} not found`);
    return user;
  });
  return [...userIDs.map((id) => find(state.users, id, 'user')), ...byEmail].map(({ userID }) => userID);
}

function patch(call: Call): object {
  const { state } = call;
  const team = findTeam(call);
  const body = bodyOf(call, patchBody);
  const joining = resolveUsers(state, body.addMemberUserIDs, body.addMemberUserEmails);
  const leaving = resolveUsers(state, body.removeMemberUserIDs, body.removeMemberUserEmails);
  for (const id of [...body.addMemberTeamIDs, ...body.removeMemberTeamIDs]) find(state.teams, id, 'team');
  if (body.addMemberTeamIDs.includes(team.teamID)) throw new Refusal(400, 'a team cannot be a member of itself');

  team.name = body.name ?? team.name;
  team.description = body.description ?? team.description;
  team.userIDs = changed(team.userIDs, joining, leaving);
  team.teamIDs = changed(team.teamIDs, body.addMemberTeamIDs, body.removeMemberTeamIDs);
  return { teamID: team.teamID };
}

function changed(members: Set<string>, joining: string[], leaving: string[]): Set<string> {
  return new Set([...members, ...joining].filter((id) => !leaving.includes(id)));
}

function remove(call: Call): object {
  const { teamID } = findTeam(call);
  call.state.teams.delete(teamID);
  return { teamID };
}

export const teamRoutes = inBothVersions('/teams', {
  GET: list,
  POST: create,
  'GET /{id}': (call) => present(call.state, findTeam(call)),
  'PATCH /{id}': patch,
  'DELETE /{id}': remove,
});
