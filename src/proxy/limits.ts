import { type FusionError, limitExceeded } from '../errors/fusion-error.js';

export const PROXY_LIMITS = {
  loginTimeoutMs: 10_000,
  /** Bytes in one packet before login, and in a COM_CHANGE_USER. */
  loginPacket: 64 * 1024,
  connections: 1000,
  drainTimeoutMs: 30_000,
  /** How much of a statement is searched for a Fusion command's opening words. */
  opening: 1024 * 1024,
  /** Bytes in a text with Fusion commands. */
  fusionPacket: 0xffffff - 1,
  /** With this many open on one connection, no more Fusion commands are prepared. */
  preparedStatements: 16_382,
  /** Bytes of text and long data in prepared commands. The database's statements have as much again. */
  preparedBytes: 32 * 1024 * 1024,
  allPreparedBytes: 64 * 1024 * 1024,
  /** A command of up to this many bytes waits for no other. */
  shortCommand: 4096,
  /** Longer ones run at once while their bytes add up to this, or while there are no more than `runningLongest`. */
  runningBytes: 1024 * 1024,
  runningLongest: 4,
} as const;

export function fusionPacketError(): FusionError {
  return limitExceeded('The request for a Fusion command is too long', PROXY_LIMITS.fusionPacket, 'bytes');
}
