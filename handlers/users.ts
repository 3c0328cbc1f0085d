import { z } from 'zod';
import * as grammar from '../grammars/users.js';
import { defineHandler, defineListing, ifExists, referenceParam, type SQLHandler } from '../src/engine/index.js';
import { prefetch } from '../src/management/index.js';
import * as completions from './completions.js';
import { idsOf, referencesParam } from './identities.js';
import { idRows } from './unique-names.js';

const emailParam = z.string().regex(/^[^\s@]+@[^\s@]+$/, 'expected an email address');

export const userHandlers: SQLHandler[] = [
  defineListing({
    grammar: grammar.SHOW_ORGANIZATION_USERS,
    list: (_, { management }) => management.users.list(),
    columns: {
      Email: (user) => user.email,
      ID: (user) => user.id,
      FirstName: (user) => user.firstName,
      LastName: (user) => user.lastName,
      Kind: (user) => user.kind,
    },
    extended: { Description: (user) => user.description },
  }),

  defineHandler({
    grammar: grammar.ADD_ORGANIZATION_USER,
    params: { email: emailParam },
    async run({ if_not_exists, email }, { management: { users } }) {
      if (if_not_exists && (await users.findAll(email)).length > 0) return;
      await users.add(email);
    },
  }),

  defineHandler({
    grammar: grammar.DROP_ORGANIZATION_USER,
    complete: completions.users,
    params: { user: referenceParam },
    destroys: () => ({ message: 'This removes the user from the organization, with all their access.', evident: true }),
    async run({ if_exists, user }, { management: { users } }) {
      await ifExists(if_exists, async () => users.remove((await users.find(user)).id));
    },
  }),

  defineListing({
    grammar: grammar.SHOW_INVITATIONS,
    list: (_, { management }) => management.invitations.list(),
    columns: {
      Email: (invitation) => invitation.email,
      ID: (invitation) => invitation.id,
      State: (invitation) => invitation.state,
      CreatedAt: ['DATETIME', (invitation) => invitation.createdAt],
    },
    extended: {
      ActedAt: ['DATETIME', (invitation) => invitation.actedAt],
      TeamIDs: ['JSON', (invitation) => invitation.teamIds],
      Message: (invitation) => invitation.message,
    },
  }),

  defineHandler({
    grammar: grammar.CREATE_INVITATION,
    complete: completions.teams,
    params: { for_email: emailParam, in_teams: referencesParam },
    async run({ if_not_exists, for_email: email, in_teams }, { management: { invitations, users, teams } }) {
      const members = if_not_exists ? prefetch(users.findAll(email)) : [];
      const joining = prefetch(teams.findEach(in_teams));
      const pending = if_not_exists ? await invitations.findAll(email) : [];
      if (pending.length > 0 || (await members).length > 0) return idRows(pending);
      return idRows([await invitations.create({ email, teamIds: idsOf(await joining) })]);
    },
  }),

  defineHandler({
    grammar: grammar.DROP_INVITATION,
    complete: completions.emailsAndIds('invitation', (api) => api.invitations.list({ state: 'Pending' })),
    params: { invitation: referenceParam },
    destroys: () => ({ message: 'This revokes the invitation.', evident: true }),
    async run({ if_exists, invitation }, { management: { invitations } }) {
      await ifExists(if_exists, async () => invitations.revoke((await invitations.find(invitation)).id));
    },
  }),
];
