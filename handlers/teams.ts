import { z } from 'zod';
import * as grammar from '../grammars/teams.js';
import {
  defineHandler,
  defineListing,
  FusionError,
  ifExists,
  referenceParam,
  type SQLHandler,
} from '../src/engine/index.js';
import { type Identity, prefetch, type Team } from '../src/management/index.js';
import * as completions from './completions.js';
import { findIdentities, idsByKind, idsOf, referencesParam, titleOf } from './identities.js';
import { nameParam, requireChange } from './shared.js';
import { createNamed, requireFreeName } from './unique-names.js';

/** Sorted, because the service's order changes from call to call. */
function membersOf({ memberUsers, memberTeams }: Team): Identity[] {
  const byName = (a: Identity, b: Identity): number => (a.name < b.name ? -1 : 1);
  return [
    ...memberUsers.map(({ id, email = id }): Identity => ({ kind: 'User', id, name: email })).sort(byName),
    ...memberTeams.map(({ id, name = id }): Identity => ({ kind: 'Team', id, name })).sort(byName),
  ];
}

export const teamHandlers: SQLHandler[] = [
  defineListing({
    grammar: grammar.SHOW_TEAMS,
    list: (_, { management }) => management.teams.list(),
    columns: { Name: (team) => team.name, ID: (team) => team.id, Description: (team) => team.description },
    extended: {
      // The service's order of members changes from call to call.
      MemberUsers: ['JSON', (team) => team.memberUsers.map((user) => user.email).sort()],
      MemberTeams: ['JSON', (team) => team.memberTeams.map((member) => member.name).sort()],
      CreatedAt: ['DATETIME', (team) => team.createdAt],
    },
  }),

  defineListing({
    grammar: grammar.SHOW_TEAM_MEMBERS,
    complete: completions.teams,
    params: { in_team: z.object({ team: referenceParam }).nullable() },
    async list({ in_team }, { management: { teams } }) {
      const found = in_team ? [await teams.find(in_team.team)] : await teams.list();
      return found.flatMap((team) => membersOf(team).map((member) => ({ ...member, team })));
    },
    columns: {
      Name: (member) => member.name,
      ID: (member) => member.id,
      Kind: (member) => member.kind,
      TeamName: ({ team }) => team.name,
      TeamID: ({ team }) => team.id,
    },
  }),

  defineHandler({
    grammar: grammar.CREATE_TEAM,
    params: { team_name: nameParam },
    run: ({ if_not_exists, team_name: name, with_description }, { management: { teams } }) =>
      createNamed('team', teams, { name, description: with_description ?? undefined }, if_not_exists),
  }),

  defineHandler({
    grammar: grammar.ALTER_TEAM,
    complete: { ...completions.teams, ...completions.users },
    params: {
      team: referenceParam,
      with_name: nameParam.optional(),
      add_users: referencesParam,
      add_teams: referencesParam,
      drop_users: referencesParam,
      drop_teams: referencesParam,
    },
    destroys: ({ drop_users, drop_teams }) =>
      drop_users.length + drop_teams.length > 0
        ? { message: 'The members that are dropped lose the access that they have through the team.', evident: true }
        : undefined,
    async run({ with_name: name, with_description, ...params }, { management, warn }) {
      const finding = prefetch(management.teams.find(params.team));
      const allTeams = name === undefined ? [] : prefetch(management.teams.list());
      const dropped = prefetch(findIdentities(management, params.drop_users, params.drop_teams));
      const joining = await findIdentities(management, params.add_users, params.add_teams);
      const leaving = await dropped;
      const both = joining.find(({ id }) => leaving.some((member) => member.id === id));
      if (both) throw new FusionError('FUSION_INVALID_VALUE', `${titleOf(both)} is both added and dropped.`);
      const description = with_description ?? undefined;
      const changes = requireChange({ name, description, add: idsByKind(joining), remove: idsByKind(leaving) });
      const team = await finding;
      if (name !== undefined && name !== team.name) requireFreeName('team', await allTeams, name);
      await management.teams.update(team.id, changes);
      const members = new Set(idsOf(membersOf(team)));
      for (const outsider of leaving.filter(({ id }) => !members.has(id))) {
        warn(`${titleOf(outsider)} was not directly in the team '${team.name}'.`);
      }
    },
  }),

  defineHandler({
    grammar: grammar.DROP_TEAM,
    complete: completions.teams,
    params: { team: referenceParam },
    destroys: () => ({ message: 'This deletes the team. Its members lose the access that it gave.', evident: true }),
    async run({ if_exists, team }, { management: { teams } }) {
      await ifExists(if_exists, async () => teams.delete((await teams.find(team)).id));
    },
  }),
];
