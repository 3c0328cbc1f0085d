import type { Socket } from 'node:net';
import { type SecureContext, TLSSocket } from 'node:tls';
import { ByteReader } from '../../wire/byte-reader.js';
import { CAPABILITY, MARKER, STATUS } from '../../wire/constants.js';
import {
  type AuthChallenge,
  decodeLoginRequest,
  encodeAuthSwitch,
  encodeGreeting,
  type LoginRequest,
  NATIVE_PASSWORD,
} from '../../wire/handshake.js';
import type { PacketChannel } from '../../wire/packet-channel.js';
import { PROXY_LIMITS } from '../limits.js';
import type { UpstreamProfile } from '../protocol/capabilities.js';
import { charsetOfCollation } from '../protocol/charset.js';
import { mysqlError } from '../protocol/mysql-error.js';
import {
  certificateProof,
  createNonce,
  isSame,
  isScramblePlugin,
  SHA2_PASSWORD,
  SHA2_STEP,
  scramble,
} from '../protocol/passwords.js';

export interface LoginPolicy {
  user: string;
  password: string;
  secureContext: SecureContext;
  requireTls: boolean;
}

export interface Admission {
  request: LoginRequest;
  /** A later COM_CHANGE_USER answers the same one. */
  nonce: Buffer;
  /** The text for the OK packet that ends the login. */
  info?: string;
}

/** Greets a client and checks its password. Sending the final OK is the caller's part. */
export async function admitClient(
  client: PacketChannel<Socket>,
  connectionId: number,
  profile: UpstreamProfile,
  policy: LoginPolicy,
): Promise<Admission> {
  const challenge = { plugin: NATIVE_PASSWORD, nonce: createNonce() };
  const offered = { ...profile, capabilities: profile.capabilities | CAPABILITY.SSL };
  await client.write(encodeGreeting({ ...offered, ...challenge, connectionId, status: STATUS.AUTOCOMMIT }));

  let payload = await client.read(PROXY_LIMITS.loginPacket);
  if (new ByteReader(payload).uint(4) & CAPABILITY.SSL) {
    client.upgrade((socket) => new TLSSocket(socket, { isServer: true, secureContext: policy.secureContext }));
    payload = await client.read(PROXY_LIMITS.loginPacket);
  } else if (policy.requireTls) {
    throw mysqlError('TLS_REQUIRED', 'This proxy listens beyond the loopback address, so it requires TLS.');
  }

  const request = decodeLoginRequest(payload, offered);
  const { plugin, nonce } = await verifyPassword(client, request, challenge.nonce, policy);
  const certificate = client.stream instanceof TLSSocket && client.stream.getX509Certificate();
  if (!certificate || plugin !== NATIVE_PASSWORD) return { request, nonce };
  return { request, nonce, info: certificateProof(policy.password, nonce, certificate.raw) };
}

/** Throws unless the user and password are the proxy's. Gives the challenge that the client answered. */
export async function verifyPassword(
  client: PacketChannel,
  request: LoginRequest,
  nonce: Buffer,
  policy: LoginPolicy,
): Promise<AuthChallenge> {
  const challenge = { plugin: isScramblePlugin(request.plugin) ? request.plugin : NATIVE_PASSWORD, nonce };
  let response = request.authResponse;
  // A client that lacks the plugin named in the greeting sends its own plugin's name and no answer.
  const needsSwitch = challenge.plugin !== request.plugin || response.length === 0;
  if (needsSwitch && request.capabilities & CAPABILITY.PLUGIN_AUTH) {
    await client.write(encodeAuthSwitch(challenge));
    response = await client.read(PROXY_LIMITS.loginPacket);
  }

  const isUser = isSame(request.user, charsetOfCollation(request.collation).encode(policy.user));
  const knowsPassword = isSame(response, scramble(policy.password, challenge));
  if (!isUser || !knowsPassword) {
    throw mysqlError('ACCESS_DENIED', 'Access denied: the user or the password is not the one that this proxy takes.');
  }
  if (challenge.plugin === SHA2_PASSWORD) await client.write(Buffer.of(MARKER.AUTH_MORE_DATA, SHA2_STEP.ACCEPTED));
  return challenge;
}
