import { z } from 'zod';
import * as grammar from '../grammars/starter-users.js';
import {
  defineHandler,
  type FusionSQLResult,
  ifExists,
  referenceParam,
  type SQLHandler,
  tabulate,
} from '../src/engine/index.js';
import type { StarterUser } from '../src/management/index.js';
import * as completions from './completions.js';
import { isNameInUse, keeping } from './creation.js';
import { nameParam } from './shared.js';

/** A name in its place would be "not found", which IF EXISTS would pass over with the user still there. */
const idParam = z.guid('expected the ID that CREATE STARTER USER returned');
const passwordParam = z.string().min(1, 'a password cannot be empty');

export const starterUserHandlers: SQLHandler[] = [
  defineHandler({
    grammar: grammar.CREATE_STARTER_USER,
    returnsSecrets: true,
    complete: completions.starters,
    params: { user_name: nameParam, in_starter: referenceParam, with_password: passwordParam.optional() },
    async run({ if_not_exists, user_name: userName, in_starter, with_password: password }, context) {
      const rows = (...users: StarterUser[]): FusionSQLResult =>
        tabulate(users, {
          Name: () => userName,
          ID: (user) => user.id,
          Password: (user) => (user.password === password ? null : user.password),
        });
      const starter = await context.management.findStarter(in_starter);
      try {
        const user = await keeping(context, starter.createUser({ userName, password }), rows);
        if (password && user.password !== password) context.warn('The service replaced your password with its own.');
        return rows(user);
      } catch (error) {
        // Users cannot be listed, so only a refusal shows that the name is taken.
        if (if_not_exists && isNameInUse(error)) return rows();
        throw error;
      }
    },
  }),

  defineHandler({
    grammar: grammar.ALTER_STARTER_USER,
    complete: completions.starters,
    params: { user_id: idParam, in_starter: referenceParam, with_password: passwordParam },
    async run({ user_id, in_starter, with_password }, { management }) {
      await (await management.findStarter(in_starter)).setUserPassword(user_id, with_password);
    },
  }),

  defineHandler({
    grammar: grammar.DROP_STARTER_USER,
    complete: completions.starters,
    params: { user_id: idParam, in_starter: referenceParam },
    destroys: () => ({ message: 'This deletes the user, who can then no longer log in.', evident: true }),
    async run({ if_exists, user_id, in_starter }, { management }) {
      const starter = await management.findStarter(in_starter);
      await ifExists(if_exists, () => starter.deleteUser(user_id));
    },
  }),
];
