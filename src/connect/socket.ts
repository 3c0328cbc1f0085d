import { connect, isIP, type Socket } from 'node:net';
import type { ConnectionOptions } from 'mysql2';
import type { ResolvedSettings } from '../config/settings.js';
import { tlsPolicy } from '../config/tls.js';
import { CAPABILITY } from '../wire/constants.js';
import { HEADER_SIZE } from '../wire/framing.js';
import { decodeGreeting } from '../wire/handshake.js';

/** The part of mysql2's configuration that a stream factory is handed. */
export type StreamConfig = ConnectionOptions & { host: string; port: number };

/**
 * Opens mysql2's socket, and sets its `ssl` option from the policy for this host. It runs again for USE WORKSPACE,
 * so a connection that began in plain text on loopback never carries that leniency to a remote host.
 */
export function openSocket(settings: ResolvedSettings, config: StreamConfig): Socket {
  const { host, port, socketPath } = config;
  const { mode, verifyIdentity, options } = tlsPolicy(settings, host);
  Object.assign(config, { ssl: mode !== 'off' && { ...options, verifyIdentity } });
  const keepAlive = { keepAlive: config.enableKeepAlive, keepAliveInitialDelay: config.keepAliveInitialDelay };
  const socket = socketPath ? connect(socketPath) : connect({ host, port, noDelay: true, ...keepAlive });
  // mysql2 tells Node no name for an IP address, and Node would then check the certificate against "localhost".
  if (isIP(host)) Object.assign(socket, { _host: host });
  if (mode === 'off') return socket;

  beforeGreeting(socket, (greeting) => {
    if (mode === 'preferred' && !offersTls(greeting)) Object.assign(config, { ssl: false });
    // mysql2 takes the TLS server name from `host`, and reads it while it handles the greeting.
    config.host = options.servername ?? host;
    process.nextTick(() => Object.assign(config, { host }));
  });
  return socket;
}

/** This listener is added before mysql2's, so it sees the last byte of the greeting first. */
function beforeGreeting(socket: Socket, listener: (greeting: Buffer) => void): void {
  let received = Buffer.alloc(0);
  socket.on('data', function collect(chunk: Buffer): void {
    received = Buffer.concat([received, chunk]);
    if (received.length < HEADER_SIZE || received.length < HEADER_SIZE + received.readUIntLE(0, 3)) return;
    socket.off('data', collect);
    listener(received.subarray(HEADER_SIZE));
  });
}

function offersTls(greeting: Buffer): boolean {
  try {
    return (decodeGreeting(greeting).capabilities & CAPABILITY.SSL) !== 0;
  } catch {
    // An error such as "too many connections" came in its place, and mysql2 will report it.
    return false;
  }
}
