import { ByteReader, malformedPacket } from './byte-reader.js';
import { ByteWriter } from './byte-writer.js';
import { CAPABILITY, MARKER } from './constants.js';

export interface Capabilities {
  capabilities: number;
  /** These count only where CAPABILITY.LONG_PASSWORD is clear. */
  mariadbCapabilities: number;
}

export interface AuthChallenge {
  plugin: string;
  /** 20 bytes for the plugins that hash the password. */
  nonce: Buffer;
}

export interface Greeting extends Capabilities, AuthChallenge {
  version: string;
  connectionId: number;
  collation: number;
  status: number;
}

/** A client's answer to the greeting, or its COM_CHANGE_USER. Names are bytes in the client's character set. */
export interface LoginRequest extends Capabilities {
  collation: number;
  user: Buffer;
  authResponse: Buffer;
  /** Empty for none. */
  database: Buffer;
  plugin: string;
  /** The connection attributes, still encoded. */
  attributes: Buffer;
}

const PROTOCOL_VERSION = 10;
const NONCE_LENGTH = 20;
const NONCE_FIRST_PART = 8;
const MAX_PAYLOAD = 2 ** 30;
const EMPTY = Buffer.alloc(0);

export const NATIVE_PASSWORD = 'mysql_native_password';

export function encodeGreeting(greeting: Greeting): Buffer {
  return new ByteWriter()
    .uint(PROTOCOL_VERSION, 1)
    .nullTerminated(greeting.version)
    .uint(greeting.connectionId, 4)
    .nullTerminated(greeting.nonce.subarray(0, NONCE_FIRST_PART))
    .uint(greeting.capabilities & 0xffff, 2)
    .uint(greeting.collation, 1)
    .uint(greeting.status, 2)
    .uint(greeting.capabilities >>> 16, 2)
    .uint(greeting.nonce.length + 1, 1)
    .zeros(6)
    .uint(greeting.mariadbCapabilities, 4)
    .nullTerminated(greeting.nonce.subarray(NONCE_FIRST_PART))
    .nullTerminated(greeting.plugin)
    .toBuffer();
}

export function decodeGreeting(payload: Buffer): Greeting {
  const reader = new ByteReader(payload);
  if (reader.uint(1) !== PROTOCOL_VERSION) throw malformedPacket("it is not a MySQL server's greeting");
  const version = reader.nullTerminated().toString();
  const connectionId = reader.uint(4);
  const nonceStart = reader.bytes(NONCE_FIRST_PART);
  const lowCapabilities = reader.skip(1).uint(2);
  const collation = reader.uint(1);
  const status = reader.uint(2);
  const capabilities = lowCapabilities + reader.uint(2) * 0x10000;
  const nonceLength = Math.max(reader.uint(1), NONCE_LENGTH + 1);
  const mariadbCapabilities = readMariadbCapabilities(reader.skip(6), capabilities);
  const nonce = Buffer.concat([nonceStart, reader.bytes(nonceLength - NONCE_FIRST_PART)], NONCE_LENGTH);
  const plugin = reader.nullTerminated().toString() || NATIVE_PASSWORD;
  return { version, connectionId, capabilities, mariadbCapabilities, collation, status, nonce, plugin };
}

function readMariadbCapabilities(reader: ByteReader, capabilities: number): number {
  const flags = reader.uint(4);
  return capabilities & CAPABILITY.LONG_PASSWORD ? 0 : flags;
}

/** The opening of a login request. Sent alone, with CAPABILITY.SSL, it asks for TLS. */
export function encodeLoginOpening(request: Capabilities & { collation: number }): Buffer {
  return new ByteWriter()
    .uint(request.capabilities, 4)
    .uint(MAX_PAYLOAD, 4)
    .uint(request.collation, 1)
    .zeros(19)
    .uint(request.mariadbCapabilities, 4)
    .toBuffer();
}

export function encodeLoginRequest(request: LoginRequest): Buffer {
  const { capabilities, authResponse } = request;
  const writer = new ByteWriter().bytes(encodeLoginOpening(request)).nullTerminated(request.user);
  if (capabilities & CAPABILITY.PLUGIN_AUTH_LENENC_DATA) writer.lengthEncoded(authResponse);
  else writer.uint(authResponse.length, 1).bytes(authResponse);
  if (capabilities & CAPABILITY.CONNECT_WITH_DB) writer.nullTerminated(request.database);
  if (capabilities & CAPABILITY.PLUGIN_AUTH) writer.nullTerminated(request.plugin);
  if (capabilities & CAPABILITY.CONNECT_ATTRS) writer.lengthEncoded(request.attributes);
  return writer.toBuffer();
}

/** Clients claim flags that were never offered, so the result has only those in both masks. */
export function decodeLoginRequest(payload: Buffer, offered: Capabilities): LoginRequest {
  const reader = new ByteReader(payload);
  const claimed = reader.uint(4);
  if (!(claimed & CAPABILITY.PROTOCOL_41)) throw malformedPacket('it is not a login of protocol 4.1 or later');
  const capabilities = claimed & offered.capabilities;
  const collation = reader.skip(4).uint(1);
  const mariadbCapabilities = readMariadbCapabilities(reader.skip(19), claimed) & offered.mariadbCapabilities;
  const user = reader.nullTerminated();
  const authResponse =
    capabilities & CAPABILITY.PLUGIN_AUTH_LENENC_DATA ? reader.lengthEncoded() : reader.bytes(reader.uint(1));
  const database = capabilities & CAPABILITY.CONNECT_WITH_DB ? reader.nullTerminated() : EMPTY;
  const ending = readLoginEnding(reader, capabilities);
  return { capabilities, mariadbCapabilities, collation, user, authResponse, database, ...ending };
}

export function decodeChangeUser(payload: Buffer, previous: LoginRequest): LoginRequest {
  const reader = new ByteReader(payload, 1);
  return {
    ...previous,
    user: reader.nullTerminated(),
    authResponse: reader.bytes(reader.uint(1)),
    database: reader.nullTerminated(),
    collation: (reader.remaining > 0 && reader.uint(2)) || previous.collation,
    ...readLoginEnding(reader, previous.capabilities),
  };
}

function readLoginEnding(reader: ByteReader, capabilities: number): Pick<LoginRequest, 'plugin' | 'attributes'> {
  return {
    plugin: capabilities & CAPABILITY.PLUGIN_AUTH ? reader.nullTerminated().toString() : NATIVE_PASSWORD,
    attributes: capabilities & CAPABILITY.CONNECT_ATTRS && reader.remaining > 0 ? reader.lengthEncoded() : EMPTY,
  };
}

export function encodeAuthSwitch({ plugin, nonce }: AuthChallenge): Buffer {
  return new ByteWriter().uint(MARKER.EOF, 1).nullTerminated(plugin).nullTerminated(nonce).toBuffer();
}

export function decodeAuthSwitch(payload: Buffer): AuthChallenge {
  const reader = new ByteReader(payload, 1);
  return { plugin: reader.nullTerminated().toString(), nonce: reader.rest().subarray(0, NONCE_LENGTH) };
}
