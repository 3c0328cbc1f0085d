// Moves a live connection to another server by swapping its socket, so that references to the connection stay valid.
import type { Duplex } from 'node:stream';
import { FusionError } from '../../errors/fusion-error.js';
import type { Mover } from '../../session/move.js';
import type { Connection } from './internals.js';

const EVENTS = ['data', 'error', 'end', 'close'] as const;
const EVENTS_OF_TLS = ['data', 'error'] as const;

/** The connection's fields that belong to one server session, and so move with the socket. */
const SESSION_FIELDS = [
  'stream',
  'threadId',
  'connectionId',
  'serverStatus',
  'serverCapabilityFlags',
  'serverEncoding',
  '_handshakePacket',
  '_isMariaDB',
  '_mariadbExtendedMetadata',
  '_clientCharsetUnknown',
  '_authPlugin',
  '_statements',
] as const;

const QUIT = Buffer.from([1, 0, 0, 0, 1]);
const COMPRESSED_QUIT = Buffer.from([5, 0, 0, 0, 0, 0, 0, ...QUIT]);

type Listener = (...values: unknown[]) => void;

/** A connection's socket beneath any TLS, and the listeners that mysql2 put on it. */
export interface Wiring {
  socket: Duplex;
  listeners: Record<(typeof EVENTS)[number], Listener>;
}

/** Call this as soon as the connection is made, while mysql2's listeners are the newest. */
export function wiringOf({ stream }: Connection): Wiring {
  const listeners = Object.fromEntries(EVENTS.map((event) => [event, stream.listeners(event).at(-1)]));
  return { socket: stream, listeners: listeners as Wiring['listeners'] };
}

function unwire({ stream }: Connection, { socket, listeners }: Wiring): void {
  for (const event of EVENTS) socket.off(event, listeners[event]);
  if (stream !== socket) for (const event of EVENTS_OF_TLS) stream.removeAllListeners(event);
}

export function sessionKind(connection: Connection): Mover['kind'] {
  if (connection._pool !== undefined) return 'pooled';
  // The Data API has no session, so its greeting has no ID for one.
  return connection.threadId === 0 ? 'stateless' : 'own';
}

/**
 * Gives `connection` the socket of `donor`, which is logged in and idle.
 * Sends COM_QUIT on the old socket and closes it.
 */
export function adoptSocket(connection: Connection, wiring: Wiring, donor: Connection, donorWiring: Wiring): void {
  const isCompressed = connection._inflatedPacketsParser !== undefined;
  if (isCompressed !== (donor._inflatedPacketsParser !== undefined)) {
    throw new FusionError(
      'FUSION_NOT_SUPPORTED',
      'This connection is compressed, and that server offers no compression.',
    );
  }
  const old = connection.stream;
  unwire(connection, wiring);
  unwire(donor, donorWiring);
  for (const stream of [old, wiring.socket]) stream.on('error', () => {});
  old.end(isCompressed ? COMPRESSED_QUIT : QUIT, () => old.destroy());

  wiring.socket = donorWiring.socket;
  for (const event of EVENTS) {
    (event === 'data' ? donor.stream : wiring.socket).on(event, wiring.listeners[event]);
  }
  if (donor.stream !== wiring.socket) donor.stream.on('error', wiring.listeners.error);

  for (const name of SESSION_FIELDS) Reflect.set(connection, name, Reflect.get(donor, name));
  Object.assign(connection.config, donor.config);
}
