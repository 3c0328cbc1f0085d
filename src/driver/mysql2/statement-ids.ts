import type { Connection, PreparedStatement } from './internals.js';

/** No server gives this ID. It marks a statement prepared on the client, or on the server before a USE WORKSPACE. */
export const NO_SERVER_ID = 0;

/**
 * Makes the ID valid only on the present server, since on another it could name another statement. A list of the open
 * statements would keep those alive that the program never closes.
 */
export function tieToServer(connection: Connection, statement: PreparedStatement): void {
  const { id } = statement;
  const greeting = connection._handshakePacket;
  Object.defineProperty(statement, 'id', { get: () => (connection._handshakePacket === greeting ? id : NO_SERVER_ID) });
}
