import { z } from 'zod';
import type { CallOptions } from '../../api.js';
import { readEach, together } from '../../concurrent.js';
import { notFound } from '../../errors.js';
import { isId, nameIn, type Ref, withId } from '../../lookup.js';
import { defineResource, type ItemOf, ResourceClient } from '../../resource.js';
import { many, text, time } from '../../schema.js';
import { findByEmail, withEmail } from './emails.js';

/** The route lists only open invitations, unless it is asked for one of these. */
const CLOSED_STATES = ['Accepted', 'Refused', 'Revoked'];

const INVITATIONS = defineResource({
  kind: 'invitation',
  path: '/invitations',
  versions: ['v1', 'v2'],
  idField: 'invitationID',
  fields: () => ({
    id: text,
    email: text,
    state: text,
    message: text,
    teamIDs: many(z.string()),
    createdAt: time,
    actedAt: time,
  }),
  convert: ({ teamIDs, ...rest }) => ({ ...rest, teamIds: teamIDs }),
});

export type Invitation = ItemOf<typeof INVITATIONS>;

type Pending = Invitation & { id: string };

export class Invitations extends ResourceClient {
  /** Invitations of every state, unless one is given. `email` is a value or a regular expression. */
  async list(options: CallOptions & { email?: string; state?: string } = {}): Promise<Invitation[]> {
    const { email, state } = options;
    const first = await INVITATIONS.list(this.api(options), { email, state });
    if (state !== undefined) return first;
    // Read these after the open ones, so that an invitation that is answered in between is not missed.
    const closed = await together(options, (options) =>
      readEach(CLOSED_STATES, (state) => INVITATIONS.list(this.api(options), { email, state })),
    );
    const byId = new Map([...first, ...closed.flat()].map((item) => [item.id ?? JSON.stringify(item), item]));
    return [...byId.values()].sort(
      (a, b) => (a.createdAt?.getTime() ?? Infinity) - (b.createdAt?.getTime() ?? Infinity) || 0,
    );
  }

  async get(id: string, options?: CallOptions): Promise<Invitation> {
    return INVITATIONS.get(this.api(options), id);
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
    return INVITATIONS.create(this.api(options), { body, expected }, INVITATIONS.schema);
  }

  async revoke(id: string, options?: CallOptions): Promise<void> {
    await INVITATIONS.delete(this.api(options), id);
  }

  async #pending(options: CallOptions | undefined): Promise<Pending[]> {
    return (await INVITATIONS.list(this.api(options))).filter(isPending);
  }
}

function isPending(item: Invitation): item is Pending {
  return item.id !== undefined && (item.state ?? 'Pending').toLowerCase() === 'pending';
}
