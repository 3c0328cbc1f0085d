// Character sets by name. Their tables come with mysql2, which the shell loads only if it has a database.
import mysql2 from '#mysql2';
import { FusionError } from '../../../errors/fusion-error.js';
import { charsetNamed } from '../../../proxy/protocol/charset.js';
import { COLLATION } from '../../../wire/constants.js';
import { LATIN1, SessionCharset, UTF8 } from './charsets.js';

const WIDER_THAN_ASCII = /^(?:ucs2|utf16|utf32)/;

/** A collation stands for its character set. */
export function sessionCharset(given: string): SessionCharset {
  const name = given.toLowerCase().replace(/_.*/, '');
  if (name === 'latin1') return new SessionCharset(name, LATIN1);
  const named = charsetNamed(name === 'eucjpms' ? 'ujis' : name);
  // Of a character set for which there is no table, such as dec8, only ASCII is certain.
  const isUnknown = named.collation === COLLATION.UTF8MB4 && !name.startsWith('utf8') && name !== 'binary';
  return new SessionCharset(name, isUnknown ? charsetNamed('ascii') : named);
}

/** The name under which both a login and SET NAMES know a character set. */
export function loginCharset(given: string): string {
  const name = given.toLowerCase().replace(/^utf8mb3/, 'utf8');
  if (name === 'auto') return UTF8.name;
  if (Object.hasOwn(mysql2.Charsets, name.toUpperCase()) && !WIDER_THAN_ASCII.test(name)) return name;
  throw new FusionError(
    'FUSION_INVALID_VALUE',
    `${given} is not a character set that a session can use. Examples: utf8mb4, latin1, binary.`,
  );
}
