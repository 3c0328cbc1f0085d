import { Refusal } from './refusal.js';

/** The database login in an Authorization header. The sandbox has no TLS, and so takes no JWT. */
export function loginOf(header = ''): { user: string; password: string } {
  const encoded = /^basic +(\S+)$/i.exec(header)?.[1];
  if (encoded === undefined)
    throw new Refusal(401, "Send a database user's Basic credentials. The sandbox takes no JWT.");
  const [user = '', ...rest] = Buffer.from(encoded, 'base64').toString().split(':');
  return { user, password: rest.join(':') };
}
