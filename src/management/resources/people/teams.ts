import { z } from 'zod';
import type { CallOptions } from '../../api.js';
import { findByName, findOne, type Ref } from '../../lookup.js';
import { defineResource, type ItemOf, ResourceClient } from '../../resource.js';
import { entity, many, text, time } from '../../schema.js';
import { findEach } from './find-each.js';

export const TEAMS = defineResource({
  kind: 'team',
  path: '/teams',
  versions: ['v1', 'v2'],
  idField: 'teamID',
  fields: () => ({
    name: z.string(),
    description: text,
    createdAt: time,
    memberUsers: many(entity('userID', () => ({ email: text, firstName: text, lastName: text }))),
    memberTeams: many(entity('teamID', () => ({ name: text, description: text }))),
  }),
});

export type Team = ItemOf<typeof TEAMS>;

/** Whoever can be in a team, or hold a role. */
export interface Identity {
  kind: 'User' | 'Team';
  id: string;
  /** A user's is the email address. */
  name: string;
}

export interface TeamMembers {
  userIds?: string[];
  userEmails?: string[];
  teamIds?: string[];
}

export interface TeamChanges {
  name?: string;
  description?: string;
  add?: TeamMembers;
  remove?: TeamMembers;
}

export class Teams extends ResourceClient {
  /** Each filter is a value or a regular expression. */
  list(options: CallOptions & { name?: string; description?: string } = {}): Promise<Team[]> {
    const { name, description } = options;
    return TEAMS.list(this.api(options), { name, description });
  }

  async get(id: string, options?: CallOptions): Promise<Team> {
    return TEAMS.get(this.api(options), id);
  }

  find(ref: Ref, options?: CallOptions): Promise<Team> {
    return findOne(ref, { kind: TEAMS.kind, get: (id) => this.get(id, options), list: () => this.list(options) });
  }

  findEach(refs: Ref[], options?: CallOptions): Promise<Team[]> {
    const pick = (teams: Team[], name: string): Team => findByName(teams, name, 'team');
    return findEach(this, refs, pick, options);
  }

  create(body: { name: string; description?: string }, options?: CallOptions): Promise<Team> {
    return TEAMS.create(this.api(options), { body }, TEAMS.schema);
  }

  async update(id: string, { name, description, add, remove }: TeamChanges, options?: CallOptions): Promise<void> {
    const body = {
      name,
      description,
      addMemberUserIDs: add?.userIds,
      addMemberUserEmails: add?.userEmails,
      addMemberTeamIDs: add?.teamIds,
      removeMemberUserIDs: remove?.userIds,
      removeMemberUserEmails: remove?.userEmails,
      removeMemberTeamIDs: remove?.teamIds,
    };
    await TEAMS.update(this.api(options), id, body);
  }

  async delete(id: string, options?: CallOptions): Promise<void> {
    await TEAMS.delete(this.api(options), id);
  }
}
