import { z } from 'zod';
import type { Api, CallOptions } from '../api.js';
import { route } from '../http/request.js';
import { withId } from '../lookup.js';
import { many, text, time } from '../schema.js';

const COLLECTION = '/v1/invitations';

const invitation = z
  .object({
    invitationID: text,
    email: text,
    state: text,
    message: text,
    teamIDs: many(z.string()),
    createdAt: time,
    actedAt: time,
  })
  .transform(({ invitationID, teamIDs, ...rest }) => ({ id: invitationID, ...rest, teamIds: teamIDs }));

export type Invitation = z.output<typeof invitation>;

export class Invitations {
  readonly #api: Api;

  constructor(api: Api) {
    this.#api = api;
  }

  /** `email` is a value or a regular expression. */
  list(options: CallOptions & { email?: string; state?: string } = {}): Promise<Invitation[]> {
    const { email, state } = options;
    return this.#api.with(options).list({ path: COLLECTION, query: { email, state } }, invitation);
  }

  async get(id: string, options?: CallOptions): Promise<Invitation> {
    return this.#api.with(options).read(locate(id), invitation);
  }

  create(invitee: { email: string; teamIds?: string[] }, options?: CallOptions): Promise<Invitation> {
    const body = { email: invitee.email, teamIDs: invitee.teamIds };
    const expected = { ...body, state: 'Pending' };
    return this.#api
      .with(options)
      .create({ collection: COLLECTION, body, idField: 'invitationID', schema: invitation, expected });
  }

  async revoke(id: string, options?: CallOptions): Promise<void> {
    await this.#api.with(options).send({ method: 'DELETE', ...locate(id) });
  }
}

function locate(id: string): { path: string; subject: string } {
  return { path: COLLECTION + route`/${id}`, subject: withId('invitation', id) };
}
