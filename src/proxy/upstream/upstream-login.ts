import { constants, publicEncrypt } from 'node:crypto';
import { once } from 'node:events';
import type { Socket } from 'node:net';
import { connect as connectTls, TLSSocket } from 'node:tls';
import type { ResolvedSettings } from '../../config/settings.js';
import { tlsFailureError, tlsPolicy, tlsUnavailableError } from '../../config/tls.js';
import { FusionError } from '../../errors/fusion-error.js';
import { malformedPacket } from '../../wire/byte-reader.js';
import { CAPABILITY, COLLATION, MARKER } from '../../wire/constants.js';
import {
  type AuthChallenge,
  decodeAuthSwitch,
  decodeGreeting,
  encodeLoginOpening,
  encodeLoginRequest,
  type Greeting,
  type LoginRequest,
  NATIVE_PASSWORD,
} from '../../wire/handshake.js';
import type { PacketChannel } from '../../wire/packet-channel.js';
import { decodeError, decodeOk } from '../../wire/status-packets.js';
import { PROXY_LIMITS } from '../limits.js';
import { LOGIN_CAPABILITIES, RELAYED_CAPABILITIES } from '../protocol/capabilities.js';
import { charsetOfCollation } from '../protocol/charset.js';
import { MysqlError } from '../protocol/mysql-error.js';
import { isScramblePlugin, SHA2_STEP, scramble, xor } from '../protocol/passwords.js';

/** What a client asked for at its login, and the database is asked for in turn. */
export type SessionRequest = Omit<LoginRequest, 'user' | 'authResponse' | 'plugin'>;

const CLEAR_PASSWORD = 'mysql_clear_password';

export async function readGreeting(upstream: PacketChannel): Promise<Greeting> {
  return decodeGreeting(await readStep(upstream));
}

/** Logs in with the proxy's own credentials, and gives the session's status flags. */
export async function logIn(
  upstream: PacketChannel<Socket>,
  greeting: Greeting,
  session: SessionRequest,
  settings: ResolvedSettings,
  host: string,
): Promise<number> {
  const wanted = (session.capabilities & RELAYED_CAPABILITIES) | LOGIN_CAPABILITIES;
  // COM_CHANGE_USER has two bytes for the collation, but a login has only one.
  const collation = session.collation > 0xff ? COLLATION.UTF8MB4 : session.collation;
  const request = { ...session, collation, capabilities: wanted & greeting.capabilities };
  if (session.database.length === 0) request.capabilities &= ~CAPABILITY.CONNECT_WITH_DB;

  const tls = tlsPolicy(settings, host);
  if (tls.mode !== 'off' && greeting.capabilities & CAPABILITY.SSL) {
    request.capabilities |= CAPABILITY.SSL;
    await upstream.write(encodeLoginOpening(request));
    const secured = upstream.upgrade((socket) => connectTls({ ...tls.options, socket }));
    await once(secured, 'secureConnect').catch((error) => Promise.reject(tlsFailureError(error, host)));
  } else if (tls.mode === 'required') {
    throw tlsUnavailableError(settings, host);
  }

  const password = settings.password ?? '';
  const plugin = isScramblePlugin(greeting.plugin) ? greeting.plugin : NATIVE_PASSWORD;
  let challenge: AuthChallenge = { plugin, nonce: greeting.nonce };
  const user = charsetOfCollation(session.collation).encode(settings.user);
  await upstream.write(encodeLoginRequest({ ...request, user, plugin, authResponse: scramble(password, challenge) }));

  for (;;) {
    const step = await readStep(upstream);
    if (step[0] === MARKER.OK) return decodeOk(step).status;
    if (step[0] === MARKER.EOF) {
      challenge = decodeAuthSwitch(step);
      await upstream.write(answer(challenge, settings));
    } else if (step[0] !== MARKER.AUTH_MORE_DATA) {
      throw malformedPacket('it is no step of a login');
    } else if (step[1] === SHA2_STEP.SEND_PASSWORD) {
      await sendWholePassword(upstream, password, challenge.nonce);
    }
  }
}

async function readStep(upstream: PacketChannel): Promise<Buffer> {
  const payload = await upstream.read(PROXY_LIMITS.loginPacket);
  if (payload[0] === MARKER.ERROR) throw new MysqlError(decodeError(payload));
  return payload;
}

function answer(challenge: AuthChallenge, { password = '', credentialType }: ResolvedSettings): Buffer {
  if (isScramblePlugin(challenge.plugin)) return scramble(password, challenge);
  // The TLS policy has already insisted on TLS for a token.
  if (challenge.plugin === CLEAR_PASSWORD && credentialType !== 'password') return Buffer.from(`${password}\0`);
  const message =
    challenge.plugin === CLEAR_PASSWORD
      ? 'The database asks for the password in clear text. Only a JWT is sent that way, and only over TLS.'
      : `The database asks for the authentication plugin ${challenge.plugin}, which the proxy does not have.`;
  throw new FusionError('FUSION_NOT_SUPPORTED', message);
}

/** caching_sha2_password's way with a user whom the server has not seen since it started. */
async function sendWholePassword(upstream: PacketChannel, password: string, nonce: Buffer): Promise<void> {
  const plain = Buffer.from(`${password}\0`);
  if (upstream.stream instanceof TLSSocket) return upstream.write(plain);
  await upstream.write(Buffer.of(SHA2_STEP.SEND_PUBLIC_KEY));
  const key = (await readStep(upstream)).subarray(1);
  await upstream.write(publicEncrypt({ key, padding: constants.RSA_PKCS1_OAEP_PADDING }, xor(plain, nonce)));
}
