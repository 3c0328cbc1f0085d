import { createHmac, randomBytes, timingSafeEqual } from 'node:crypto';
import { Refusal } from './refusal.js';

export interface Login {
  user: string;
  password: string;
}

const JWT_LIFETIME_SECONDS = 3600;

/** Turns an Authorization header into a database login. Only JWTs signed here stand for the owner. */
export class Credentials {
  readonly #key = randomBytes(32);
  readonly #owner: Login;

  constructor(owner: Login) {
    this.#owner = owner;
  }

  issueJwt(): string {
    const claims = { sub: this.#owner.user, exp: Math.floor(Date.now() / 1000) + JWT_LIFETIME_SECONDS };
    const signed = [{ alg: 'HS256', typ: 'JWT' }, claims]
      .map((part) => Buffer.from(JSON.stringify(part)).toString('base64url'))
      .join('.');
    return `${signed}.${this.#sign(signed).toString('base64url')}`;
  }

  loginFor(header = ''): Login {
    const [, scheme, value = ''] = /^(basic|bearer) +(\S+)$/i.exec(header) ?? [];
    if (scheme === undefined) throw new Refusal(401, 'Send Basic or Bearer credentials.');
    if (scheme.toLowerCase() === 'bearer') return this.#loginForJwt(value);
    const [user = '', ...rest] = Buffer.from(value, 'base64').toString().split(':');
    const password = rest.join(':');
    return user === '*' ? this.#loginForJwt(password) : { user, password };
  }

  #loginForJwt(token: string): Login {
    const [header, claims = '', signature = ''] = token.split('.');
    const expected = this.#sign(`${header}.${claims}`);
    const given = Buffer.from(signature, 'base64url');
    if (given.length !== expected.length || !timingSafeEqual(given, expected)) {
      throw new Refusal(401, 'The JWT was not signed by this sandbox.');
    }
    const { exp } = JSON.parse(Buffer.from(claims, 'base64url').toString()) as { exp: number };
    if (exp * 1000 < Date.now()) throw new Refusal(401, 'The JWT has expired.');
    return this.#owner;
  }

  #sign(text: string): Buffer {
    return createHmac('sha256', this.#key).update(text).digest();
  }
}
