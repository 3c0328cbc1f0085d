import { z } from 'zod';
import type { Api, CallOptions } from '../../api.js';
import { route } from '../../http/request.js';
import { isId, nameIn, type Ref, withId } from '../../lookup.js';
import { id, text } from '../../schema.js';
import { findByEmail, withEmail } from './emails.js';
import { findEach } from './find-each.js';

const COLLECTION = '/v1/users';

const user = z
  .object({ userID: id, email: text, firstName: text, lastName: text, userKind: text, description: text })
  .transform(({ userID, userKind, ...rest }) => ({ id: userID, ...rest, kind: userKind }));

export type User = z.output<typeof user>;

export class Users {
  readonly #api: Api;

  constructor(api: Api) {
    this.#api = api;
  }

  /** `email` is a value or a regular expression. */
  list(options: CallOptions & { email?: string } = {}): Promise<User[]> {
    return this.#api.with(options).list({ path: COLLECTION, query: { email: options.email } }, user);
  }

  async get(id: string, options?: CallOptions): Promise<User> {
    return this.#api.with(options).read(locate(id), user);
  }

  /** By ID, or by email address in any case. */
  async find(ref: Ref, options?: CallOptions): Promise<User> {
    return isId(ref) ? this.get(ref.id, options) : findByEmail(await this.list(options), nameIn(ref), 'user');
  }

  findEach(refs: Ref[], options?: CallOptions): Promise<User[]> {
    const pick = (users: User[], email: string): User => findByEmail(users, email, 'user');
    return findEach(refs, { get: (id) => this.get(id, options), list: () => this.list(options), pick });
  }

  async findAll(email: string, options?: CallOptions): Promise<User[]> {
    return withEmail(await this.list(options), email);
  }

  current(options?: CallOptions): Promise<User> {
    return this.#api.with(options).read({ path: `${COLLECTION}/current` }, user);
  }

  /** Adds an existing account to the organization. */
  add(email: string, options?: CallOptions): Promise<void> {
    return this.#api.with(options).send({ method: 'POST', path: COLLECTION, body: { email } });
  }

  async remove(id: string, options?: CallOptions): Promise<void> {
    await this.#api.with(options).send({ method: 'DELETE', ...locate(id) });
  }
}

function locate(id: string): { path: string; subject: string } {
  return { path: COLLECTION + route`/${id}`, subject: withId('user', id) };
}
