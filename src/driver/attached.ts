import type { LazyEngine } from '../built-ins/lazy-engine.js';
import type { HeldStatement } from './mysql2/held-statement.js';
import type { Connection, State, Statement } from './mysql2/internals.js';
import type { Wiring } from './mysql2/sockets.js';
import type { DriverSettings } from './options.js';

/** The part of `Attachment` that its lazily loaded modules use. A separate interface avoids an import cycle. */
export interface Attached {
  readonly connection: Connection;
  readonly settings: DriverSettings;
  readonly wiring: Wiring;
  /** The statement that is being answered on the client, if any. */
  readonly held: HeldStatement | undefined;
  readonly engine: LazyEngine;
  /** Whether the text may contain several statements. */
  allowsScript(statement: Statement): boolean;
}

/** Set once apache-arrow is loaded. */
export const arrowSupport: { state?: (statement: Statement, connection: Connection) => State } = {};
