import { LazyEngine } from '../built-ins/lazy-engine.js';
import { readResultsType } from '../config/results-type.js';
import { semicolonBeforeCommand } from '../engine/routing/command-search.js';
import { countParameters, piecesToBind } from '../engine/routing/form-values.js';
import type { SqlMode } from '../sql/sql-mode.js';
import { type Attached, arrowSupport } from './attached.js';
import { readExtendedTypes } from './extended-types.js';
import { HeldStatement } from './mysql2/held-statement.js';
import {
  type Connection,
  isExecute,
  override,
  ownOptions,
  type Packet,
  type State,
  type Statement,
} from './mysql2/internals.js';
import { useLateStacksIn } from './mysql2/late-stacks.js';
import { hookQueue, knownMode, takeOver, textOf } from './mysql2/queue.js';
import { kernelServes, rowState } from './mysql2/row-states.js';
import { cancelWhileQueued, signalOf } from './mysql2/signals.js';
import { readSocket } from './mysql2/socket-reader.js';
import { type Wiring, wiringOf } from './mysql2/sockets.js';
import type { DriverSettings } from './options.js';
import { convertNested, convertParameter } from './parameters.js';
import { setUpSession } from './session-setup.js';
import { snapshot } from './snapshot.js';

const attachments = new WeakMap<object, Attachment>();

export const attachmentOf = (connection: object): Attachment | undefined => attachments.get(connection);

/** What fusion-sql adds to one real mysql2 connection. */
export class Attachment implements Attached {
  readonly connection: Connection;
  readonly settings: DriverSettings;
  readonly wiring: Wiring;
  readonly engine: LazyEngine;
  held: HeldStatement | undefined;

  constructor(connection: Connection, settings: DriverSettings) {
    this.connection = connection;
    this.settings = settings;
    this.wiring = wiringOf(connection);
    this.engine = new LazyEngine(settings.fusionEnabled, settings.fusion, async () =>
      (await import('./driver-connection.js')).hostConnection(this),
    );
    attachments.set(connection, this);

    hookQueue(connection, {
      onStatement: (statement) => this.#onStatement(statement),
      localParameterCount: (sql) => (this.#keeps(sql) ? this.#parameterCount(sql) : undefined),
      rowState: (statement, packet) => this.#rowState(statement, packet),
      onSessionReset: () => setUpSession(connection, settings),
      onClose: (lost) => this.held?.connectionClosed(lost),
      heldState: () => this.held?.waiting,
    });
    if (settings.lateStacks) useLateStacksIn(connection);
    if (this.#convertsParameters) {
      override(connection, 'format', (inherited) => (sql, values, namedPlaceholders) => {
        return inherited.format.call(connection, sql, convertNested(values, settings), namedPlaceholders);
      });
    }
  }

  loggedIn(): void {
    if (this.settings.accelerate) readSocket(this.connection);
    setUpSession(this.connection, this.settings);
  }

  get decoder(): 'kernel' | 'mysql2' {
    return this.settings.accelerate && kernelServes(this.connection) ? 'kernel' : 'mysql2';
  }

  get #convertsParameters(): boolean {
    return this.settings.extendedTypes || this.settings.nanAsNull || this.settings.infAsNull;
  }

  /** Whether the SQL must stay on the client: it is a command, or looks like a mistyped one with a secret in it. */
  #keeps(sql: unknown): boolean {
    return this.engine.keeps(sql, this.#mode);
  }

  readonly #mode = (): SqlMode => knownMode(this.connection);

  #parameterCount(sql: string): number {
    const mode = knownMode(this.connection);
    return countParameters(piecesToBind(sql, this.engine.formOf(sql) !== undefined, mode), mode);
  }

  #onStatement(statement: Statement): void {
    const { connection, settings } = this;
    const options = ownOptions(statement);
    const resultsType = readResultsType(options.resultsType) ?? (settings.arrowByDefault ? 'arrow' : undefined);
    if (resultsType) Object.assign(options, { resultsType, rowsAsArray: resultsType === 'arrays' });
    if (settings.extendedTypes && resultsType !== 'arrow') readExtendedTypes(connection, statement);
    if (this.#convertsParameters && Array.isArray(statement.parameters)) {
      statement.parameters = statement.parameters.map((value) => convertParameter(value, settings));
    }

    const text = textOf(statement);
    const needsArrow = resultsType === 'arrow' && !arrowSupport.state;
    const mayHoldCommand =
      this.#keeps(text) ||
      (typeof text === 'string' &&
        this.allowsScript(statement) &&
        semicolonBeforeCommand(text, 0, this.engine.claims) >= 0);
    if (mayHoldCommand) options.values = snapshot(options.values) as typeof options.values;
    const signal = signalOf(options);
    if (!needsArrow && !mayHoldCommand && !signal) return;
    // A held statement is sent after the call has returned, when the program may have reused its array.
    if (!mayHoldCommand && statement.parameters) statement.parameters = snapshot(statement.parameters) as unknown[];
    takeOver(statement, () => this.#hold(statement, mayHoldCommand));
    if (signal) cancelWhileQueued(connection, statement, signal);
  }

  allowsScript(statement: Statement): boolean {
    return Boolean(this.connection.config.multipleStatements) && this.settings.fusionEnabled && !isExecute(statement);
  }

  #hold(statement: Statement, mayHoldCommand: boolean): State {
    const held = new HeldStatement(this.connection, statement);
    this.held = held;
    statement.once('end', () => {
      this.held = undefined;
    });
    import('./held-run.js')
      .then(({ runHeld }) => runHeld(this, held, mayHoldCommand))
      .catch((error) => held.fail(error));
    return held.waiting;
  }

  #rowState(statement: Statement, packet: Packet): State {
    const { connection, settings } = this;
    const arrow = statement.options.resultsType === 'arrow' ? arrowSupport.state : undefined;
    const rows = arrow ? arrow(statement, connection) : rowState(statement, packet, connection, settings.accelerate);
    return statement.wrapRows ? statement.wrapRows(rows) : rows;
  }
}
