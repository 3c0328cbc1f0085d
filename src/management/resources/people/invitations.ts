import { z } from 'zod';
import type { Api, CallOptions } from '../../api.js';
import { notFound } from '../../errors.js';
import { type Query, route } from '../../http/request.js';
import { isId, nameIn, type Ref, withId } from '../../lookup.js';
import { many, text, time } from '../../schema.js';
import { findByEmail, withEmail } from './emails.js';

const COLLECTION = '/v1/invitations';
/** The route lists only open invitations, unless it is asked for one of these. */
const CLOSED_STATES = ['Accepted', 'Refused', 'Revoked'];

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

type Pending = Invitation & { id: string };

export class Invitations {
  readonly #api: Api;

  constructor(api: Api) {
    this.#api = api;
  }

  /** Those of every state, unless one is given. `email` is a value or a regular expression. */
  async list(options: CallOptions & { email?: string; state?: string } = {}): Promise<Invitation[]> {
    const { email, state } = options;
    const first = await this.#list({ email, state }, options);
    if (state !== undefined) return first;
    // Read last, so that one that is answered meanwhile is in both lists, and not in neither.
    const closed = await Promise.all(CLOSED_STATES.map((state) => this.#list({ email, state }, options)));
    const byId = new Map([...first, ...closed.flat()].map((item) => [item.id ?? JSON.stringify(item), item]));
    return [...byId.values()].sort(
      (a, b) => (a.createdAt?.getTime() ?? Infinity) - (b.createdAt?.getTime() ?? Infinity) || 0,
    );
  }

  async get(id: string, options?: CallOptions): Promise<Invitation> {
    return this.#api.with(options).read(locate(id), invitation);
  }

  /** A pending one: by ID, or by email address in any case. */
  async find(ref: Ref, options?: CallOptions): Promise<Pending> {
    if (!isId(ref)) return findByEmail(await this.#pending(options), nameIn(ref), 'pending invitation');
    const found = { ...(await this.get(ref.id, options)), id: ref.id };
    const { state } = found;
    if (isPending(found)) return found;
    throw notFound(`The ${withId('invitation', ref.id)} is no longer pending: it is ${state}.`);
  }

  /** The pending ones for an address. */
  async findAll(email: string, options?: CallOptions): Promise<Invitation[]> {
    return withEmail(await this.#pending(options), email);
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

  async #pending(options: CallOptions | undefined): Promise<Pending[]> {
    return (await this.#list({}, options)).filter(isPending);
  }

  #list(query: Query, options: CallOptions | undefined): Promise<Invitation[]> {
    return this.#api.with(options).list({ path: COLLECTION, query }, invitation);
  }
}

function isPending(item: Invitation): item is Pending {
  return item.id !== undefined && (item.state ?? 'Pending').toLowerCase() === 'pending';
}

function locate(id: string): { path: string; subject: string } {
  return { path: COLLECTION + route`/${id}`, subject: withId('invitation', id) };
}
