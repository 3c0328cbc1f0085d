import { claims, formOf, hidesSecret, openSession } from '../built-ins/index.js';
import { readResultsType } from '../config/results-type.js';
import { semicolonBeforeCommand } from '../engine/routing/command-search.js';
import { countParameters, piecesToBind } from '../engine/routing/form-values.js';
import type { FormKind } from '../engine/routing/forms.js';
import { isLoneQuery } from '../engine/routing/secret-search.js';
import type { CommandSession } from '../engine/run/session.js';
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
  held: HeldStatement | undefined;
  #session: Promise<CommandSession> | undefined;

  constructor(connection: Connection, settings: DriverSettings) {
    this.connection = connection;
    this.settings = settings;
    this.wiring = wiringOf(connection);
    attachments.set(connection, this);

    hookQueue(connection, {
      onStatement: (statement) => this.#onStatement(statement),
      localParameterCount: (sql) => (this.#keeps(sql) ? this.#parameterCount(sql) : undefined),
      rowState: (statement, packet) => this.#rowState(statement, packet),
      onSessionReset: () => setUpSession(connection, settings),
      onClose: (lost) => this.held?.connectionClosed(lost),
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

  session(): Promise<CommandSession> {
    this.#session ??= import('./driver-connection.js').then(({ hostConnection }) =>
      openSession({ ...this.settings.fusion, connection: hostConnection(this) }),
    );
    // A bad setting may be corrected before the next command.
    this.#session.catch(() => {
      this.#session = undefined;
    });
    return this.#session;
  }

  get #convertsParameters(): boolean {
    return this.settings.extendedTypes || this.settings.nanAsNull || this.settings.infAsNull;
  }

  readonly claims = (sql: unknown, from: number): boolean =>
    this.settings.fusionEnabled && typeof sql === 'string' && claims(sql, from, this.settings.fusion.registry);

  hidesSecret(sql: string, mode: SqlMode): boolean {
    return this.settings.fusionEnabled && hidesSecret(sql, mode, this.settings.fusion.registry);
  }

  /** Whether the client answers or refuses a text, if it is sent as one statement. */
  #keeps(sql: unknown): boolean {
    if (this.claims(sql, 0)) return true;
    return typeof sql === 'string' && !isLoneQuery(sql) && this.hidesSecret(sql, knownMode(this.connection));
  }

  formOf(sql: string): FormKind | undefined {
    return formOf(sql, this.settings.fusion.registry);
  }

  #parameterCount(sql: string): number {
    const mode = knownMode(this.connection);
    return countParameters(piecesToBind(sql, this.formOf(sql) !== undefined, mode), mode);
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
      (typeof text === 'string' && this.allowsScript(statement) && semicolonBeforeCommand(text, 0, this.claims) >= 0);
    if (mayHoldCommand) options.values = snapshot(options.values) as typeof options.values;
    if (needsArrow || mayHoldCommand) takeOver(statement, () => this.#hold(statement, mayHoldCommand));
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
