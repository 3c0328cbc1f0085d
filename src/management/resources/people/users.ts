import type { CallOptions } from '../../api.js';
import { isId, nameIn, type Ref } from '../../lookup.js';
import { defineResource, type ItemOf, ResourceClient } from '../../resource.js';
import { text } from '../../schema.js';
import { findByEmail, withEmail } from './emails.js';
import { findEach } from './find-each.js';

const USERS = defineResource({
  kind: 'user',
  path: '/users',
  versions: ['v1', 'v2'],
  idField: 'userID',
  fields: () => ({ email: text, firstName: text, lastName: text, userKind: text, description: text }),
  convert: ({ userKind, ...rest }) => ({ ...rest, kind: userKind }),
});

export type User = ItemOf<typeof USERS>;

export class Users extends ResourceClient {
  /** `email` is a value or a regular expression. */
  list(options: CallOptions & { email?: string } = {}): Promise<User[]> {
    return USERS.list(this.api(options), { email: options.email });
  }

  async get(id: string, options?: CallOptions): Promise<User> {
    return USERS.get(this.api(options), id);
  }

  /** By ID, or by email address in any case. */
  async find(ref: Ref, options?: CallOptions): Promise<User> {
    return isId(ref) ? this.get(ref.id, options) : findByEmail(await this.list(options), nameIn(ref), 'user');
  }

  findEach(refs: Ref[], options?: CallOptions): Promise<User[]> {
    const pick = (users: User[], email: string): User => findByEmail(users, email, 'user');
    return findEach(this, refs, pick, options);
  }

  async findAll(email: string, options?: CallOptions): Promise<User[]> {
    return withEmail(await this.list(options), email);
  }

  current(options?: CallOptions): Promise<User> {
    return this.api(options).read(USERS.at('/current'), USERS.schema);
  }

  /** Adds an existing account to the organization. */
  add(email: string, options?: CallOptions): Promise<void> {
    return this.api(options).send({ method: 'POST', ...USERS.at(), body: { email } });
  }

  async remove(id: string, options?: CallOptions): Promise<void> {
    await USERS.delete(this.api(options), id);
  }
}
