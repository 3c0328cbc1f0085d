import { CAPABILITY, COLLATION, MARIADB_CAPABILITY } from '../../wire/constants.js';
import type { Capabilities, Greeting } from '../../wire/handshake.js';

/** What the proxy tells clients about itself: the database's own greeting, less what it cannot relay. */
export type UpstreamProfile = Pick<Greeting, 'version' | 'collation' | keyof Capabilities>;

/** These concern only the login, which each leg has for itself. */
export const LOGIN_CAPABILITIES =
  CAPABILITY.PROTOCOL_41 |
  CAPABILITY.SECURE_CONNECTION |
  CAPABILITY.CONNECT_WITH_DB |
  CAPABILITY.PLUGIN_AUTH |
  CAPABILITY.PLUGIN_AUTH_LENENC_DATA |
  CAPABILITY.CONNECT_ATTRS;

/** These change what a server does. The client's choice is passed on. */
const BEHAVIOUR_CAPABILITIES =
  CAPABILITY.LONG_PASSWORD |
  CAPABILITY.FOUND_ROWS |
  CAPABILITY.LONG_FLAG |
  CAPABILITY.LOCAL_FILES |
  CAPABILITY.IGNORE_SPACE |
  CAPABILITY.INTERACTIVE |
  CAPABILITY.TRANSACTIONS |
  CAPABILITY.MULTI_STATEMENTS |
  CAPABILITY.MULTI_RESULTS |
  CAPABILITY.PS_MULTI_RESULTS;

/** These change the shape of replies, so both legs must agree on them. */
const FORMAT_CAPABILITIES = CAPABILITY.SESSION_TRACK | CAPABILITY.DEPRECATE_EOF;

/** Compression and query attributes are not among them. */
export const RELAYED_CAPABILITIES = BEHAVIOUR_CAPABILITIES | FORMAT_CAPABILITIES;

/** For when there is no database, or it has not been reached yet. The version is the one that SingleStore gives. */
export const DEFAULT_PROFILE: UpstreamProfile = {
  version: '5.7.32-fusion-sql',
  collation: COLLATION.UTF8MB4,
  capabilities: LOGIN_CAPABILITIES | BEHAVIOUR_CAPABILITIES,
  mariadbCapabilities: 0,
};

export function profileOf({ version, collation, capabilities, mariadbCapabilities }: Greeting): UpstreamProfile {
  return {
    version,
    collation,
    capabilities: LOGIN_CAPABILITIES | (capabilities & RELAYED_CAPABILITIES),
    mariadbCapabilities: mariadbCapabilities & MARIADB_CAPABILITY.EXTENDED_METADATA,
  };
}

export function canServe(upstream: Capabilities, client: Capabilities): boolean {
  const missing = client.capabilities & FORMAT_CAPABILITIES & ~upstream.capabilities;
  return missing === 0 && (client.mariadbCapabilities & ~upstream.mariadbCapabilities) === 0;
}

export interface ReplyFormat {
  deprecateEof: boolean;
  mariadbMetadata: boolean;
}

export function replyFormat({ capabilities, mariadbCapabilities }: Capabilities): ReplyFormat {
  return {
    deprecateEof: Boolean(capabilities & CAPABILITY.DEPRECATE_EOF),
    mariadbMetadata: Boolean(mariadbCapabilities & MARIADB_CAPABILITY.EXTENDED_METADATA),
  };
}
