// Users and teams, as the commands about people and access name them.

import { z } from 'zod';
import { type Reference, referenceParam } from '../src/engine/index.js';
import { type Identity, type ManagementClient, prefetch } from '../src/management/index.js';

/** For `{ USER | USERS } user,...` and its like, which give the keyword and then a rule for each item. */
export const referencesParam = z
  .array(z.unknown())
  .transform((items) => items.flatMap((item) => (typeof item === 'string' ? [] : Object.values(Object(item)))))
  .pipe(z.array(referenceParam));

/** For the start of a sentence. */
export function titleOf({ kind, name }: Identity): string {
  return `The ${kind.toLowerCase()} '${name}'`;
}

/** Undefined for none, so that a request leaves the field out. */
export function idsOf(items: { id: string }[]): string[] | undefined {
  return items.length > 0 ? items.map(({ id }) => id) : undefined;
}

export function idsByKind(identities: Identity[]): { userIds?: string[]; teamIds?: string[] } | undefined {
  const ids = (wanted: Identity['kind']): string[] | undefined =>
    idsOf(identities.filter(({ kind }) => kind === wanted));
  return identities.length > 0 ? { userIds: ids('User'), teamIds: ids('Team') } : undefined;
}

export async function findIdentities(
  management: ManagementClient,
  users: Reference[],
  teams: Reference[],
): Promise<Identity[]> {
  const foundTeams = prefetch(management.teams.findEach(teams));
  return [
    ...(await management.users.findEach(users)).map(
      ({ id, email = id }): Identity => ({ kind: 'User', id, name: email }),
    ),
    ...(await foundTeams).map(({ id, name }): Identity => ({ kind: 'Team', id, name })),
  ];
}
