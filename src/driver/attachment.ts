import { claims, openSession } from '../commands/index.js';
import { readResultsType } from '../config/results-type.js';
import { isBsonLoaded } from '../decoder/bson.js';
import type { CommandSession } from '../fusion/session.js';
import { type Segment, splitScript } from '../sql/statements.js';
import { findPlaceholders } from '../sql/text.js';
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
import { hookQueue, takeOver, templateOf, textOf, usesBackslashEscapes } from './mysql2/queue.js';
import { kernelServes, rowState } from './mysql2/row-states.js';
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
      localParameterCount: (sql) => (this.#isFusion(sql, 0) ? findPlaceholders(sql).length : undefined),
      rowState: (statement, packet) => this.#rowState(statement, packet),
      onSessionReset: () => setUpSession(connection, settings),
      onClose: (lost) => this.held?.connectionClosed(lost),
    });
    if (this.#convertsParameters) {
      override(connection, 'format', (inherited) => (sql, values, namedPlaceholders) => {
        return inherited.format.call(connection, sql, convertNested(values, settings), namedPlaceholders);
      });
    }
  }

  get decoder(): 'kernel' | 'mysql2' {
    return this.settings.accelerate && kernelServes(this.connection) ? 'kernel' : 'mysql2';
  }

  session(): Promise<CommandSession> {
    this.#session ??= import('./host-connection.js').then(({ hostConnection }) =>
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

  readonly #isFusion = (sql: unknown, from: number): boolean =>
    this.settings.fusionEnabled && typeof sql === 'string' && claims(sql, from, this.settings.fusion.registry);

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
    const needsLibrary = resultsType === 'arrow' ? !arrowSupport.state : settings.extendedTypes && !isBsonLoaded();
    if (needsLibrary || this.#isFusion(text, 0) || this.#mayBeScript(statement, text)) {
      this.#decideAtHead(statement, needsLibrary);
    }
  }

  #decideAtHead(statement: Statement, needsLibrary: boolean): void {
    const { connection } = this;
    const { start } = statement;
    const options = ownOptions(statement);
    const hadBackslashEscapes = usesBackslashEscapes(connection);
    let segments = this.#segmentsOf(statement);
    if (segments.length > 0) options.values = snapshot(options.values) as typeof options.values;
    takeOver(statement, (packet) => {
      // What was queued ahead may have changed how the server reads quotes.
      if (usesBackslashEscapes(connection) !== hadBackslashEscapes) segments = this.#segmentsOf(statement);
      if (needsLibrary || segments.length > 0) return this.#hold(statement, segments);
      return start.call(statement, packet, connection);
    });
  }

  #mayBeScript(statement: Statement, text: unknown): boolean {
    const { multipleStatements } = this.connection.config;
    if (!multipleStatements || !this.settings.fusionEnabled || isExecute(statement)) return false;
    return typeof text === 'string' && text.includes(';');
  }

  /** None when all of it is the server's. */
  #segmentsOf(statement: Statement): Segment[] {
    const { sql } = templateOf(this.connection, statement);
    if (!this.#mayBeScript(statement, sql)) {
      return this.#isFusion(sql, 0) ? [{ start: 0, end: sql.length, fusion: true }] : [];
    }
    const noBackslashEscapes = !usesBackslashEscapes(this.connection);
    const segments = splitScript(sql, { isFusion: this.#isFusion, noBackslashEscapes });
    return segments.some((segment) => segment.fusion) ? segments : [];
  }

  #hold(statement: Statement, segments: Segment[]): State {
    const held = new HeldStatement(this.connection, statement);
    this.held = held;
    statement.once('end', () => {
      this.held = undefined;
    });
    import('./held-run.js').then(({ runHeld }) => runHeld(this, held, segments)).catch((error) => held.fail(error));
    return held.waiting;
  }

  #rowState(statement: Statement, packet: Packet): State {
    if (statement.options.resultsType === 'arrow' && arrowSupport.state) {
      return arrowSupport.state(statement, this.connection);
    }
    return rowState(statement, packet, this.connection, this.settings.accelerate);
  }
}
