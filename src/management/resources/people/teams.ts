import { z } from 'zod';
import type { Api, CallOptions } from '../../api.js';
import { route } from '../../http/request.js';
import { findByName, findOne, type Ref, withId } from '../../lookup.js';
import { id, many, text, time } from '../../schema.js';
import { findEach } from './find-each.js';

const COLLECTION = '/v1/teams';

const memberUser = z
  .object({ userID: id, email: text, firstName: text, lastName: text })
  .transform(({ userID, ...rest }) => ({ id: userID, ...rest }));

const memberTeam = z
  .object({ teamID: id, name: text, description: text })
  .transform(({ teamID, ...rest }) => ({ id: teamID, ...rest }));

const team = z
  .object({
    teamID: id,
    name: z.string(),
    description: text,
    createdAt: time,
    memberUsers: many(memberUser),
    memberTeams: many(memberTeam),
  })
  .transform(({ teamID, ...rest }) => ({ id: teamID, ...rest }));

export type Team = z.output<typeof team>;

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

export class Teams {
  readonly #api: Api;

  constructor(api: Api) {
    this.#api = api;
  }

  /** Each filter is a value or a regular expression. */
  list(options: CallOptions & { name?: string; description?: string } = {}): Promise<Team[]> {
    const { name, description } = options;
    return this.#api.with(options).list({ path: COLLECTION, query: { name, description } }, team);
  }

  async get(id: string, options?: CallOptions): Promise<Team> {
    return this.#api.with(options).read(locate(id), team);
  }

  find(ref: Ref, options?: CallOptions): Promise<Team> {
    return findOne(ref, { kind: 'team', get: (id) => this.get(id, options), list: () => this.list(options) });
  }

  findEach(refs: Ref[], options?: CallOptions): Promise<Team[]> {
    const pick = (teams: Team[], name: string): Team => findByName(teams, name, 'team');
    return findEach(refs, { get: (id) => this.get(id, options), list: () => this.list(options), pick });
  }

  create(body: { name: string; description?: string }, options?: CallOptions): Promise<Team> {
    return this.#api
      .with(options)
      .create({ collection: COLLECTION, body, idField: 'teamID', schema: team, expected: body });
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
    await this.#api.with(options).send({ method: 'PATCH', ...locate(id), body });
  }

  async delete(id: string, options?: CallOptions): Promise<void> {
    await this.#api.with(options).send({ method: 'DELETE', ...locate(id) });
  }
}

function locate(id: string): { path: string; subject: string } {
  return { path: COLLECTION + route`/${id}`, subject: withId('team', id) };
}
