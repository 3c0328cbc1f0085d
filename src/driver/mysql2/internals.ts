// This folder is the only place that knows mysql2's private fields. This file lists them.
import type { EventEmitter } from 'node:events';
import type { Duplex, Readable } from 'node:stream';
import type { ConnectionOptions, QueryOptions } from 'mysql2';
import mysql2 from '#mysql2';
import manifest from '#mysql2/package.json' with { type: 'json' };
import type { Cursor } from '../../decoder/row-plan.js';
import type { VectorType } from '../../decoder/vectors.js';
import { checkInstalled } from './installed.js';

export interface Packet extends Cursor {
  clone(): Packet;
  isEOF(): boolean;
  isError(): boolean;
  asError(encoding: string): Error & { errno: number };
  ensureWithinPacket(): void;
  readBuffer(length: number): Buffer;
  readLengthCodedBuffer(): Buffer | null;
  readLengthCodedString(encoding: string): string | null;
  readLengthCodedNumber(): unknown;
  parseLengthCodedIntNoBigCheck(): unknown;
  parseLengthCodedInt(supportBigNumbers: boolean): unknown;
  parseLengthCodedFloat(): unknown;
  parseDate(timezone: string): unknown;
  parseDateTime(timezone: string): unknown;
  parseJson(encoding: string, supportBigNumbers: boolean): unknown;
  parseGeometryValue(): unknown;
  readInt8(): number;
  readSInt8(): number;
  readInt16(): number;
  readSInt16(): number;
  readInt32(): number;
  readSInt32(): number;
  readInt64(): unknown;
  readSInt64(): unknown;
  readInt64JSNumber(): number;
  readSInt64JSNumber(): number;
  readInt64String(): string;
  readSInt64String(): string;
  readFloat(): number;
  readDouble(): number;
  readDateTime(timezone: string): unknown;
  readDateTimeString(decimals: number, separator: null, columnType: number): string;
  readTimeString(asMilliseconds: false, decimals: number): string;
}

export interface PacketParser {
  /** The payload length of the packet being handled. The parser moves on by this much afterwards. */
  length: number;
  /** The one Packet object that the parser reuses for packets that lie within its current chunk. */
  _reusablePacket: Packet;
  execute(chunk: Buffer): void;
  hasPendingData(): boolean;
}

export interface Field {
  name: string;
  table: string;
  schema: string;
  columnType: number;
  columnLength: number;
  characterSet: number;
  encoding: string;
  flags: number;
  decimals: number;
  extendedFormat?: string;
  _buf: Buffer;
  _orgNameStart: number;
  _orgNameLength: number;
}

/** What a `typeCast` function gets as its first argument. */
export interface CastField {
  string(encoding?: string): string | null;
  buffer(): Buffer | null;
}

export interface TypeCast {
  (field: CastField, next: () => unknown): unknown;
  /** Added by fusion-sql. Set if the function does nothing but decode these columns as vectors. */
  vectors?: readonly (VectorType | undefined)[];
}

/** A connection's options with one statement's laid over them. */
export type StatementOptions = Omit<ConnectionOptions & QueryOptions, 'typeCast'> & { typeCast?: boolean | TypeCast };

/** An instance of a class that mysql2 generates and caches for each combination of columns and options. */
export interface RowParser {
  packet: Packet;
  next(packet: Packet, fields: Field[], options: StatementOptions): object;
  [field: `wrap${number}` | `nullWrap${number}`]: CastField;
}

/** Takes a command's next packet and gives the state for the one after, or null when the command is over. */
export interface State {
  (this: Statement, packet: Packet, connection: Connection): State | null;
  /** Added by fusion-sql. True if this state reads rows, keeps no views of their bytes and runs no user code. */
  copiesRows?: boolean;
}

export interface Command extends EventEmitter {
  onResult?: (error: Error | null, ...results: never[]) => void;
  next: State | null;
  start: State;
  execute(packet: Packet | undefined, connection: Connection): boolean;
}

export interface PreparedStatement {
  id: number;
  query: string;
  close(): void;
}

export interface PrepareCommand extends Command {
  query: string;
  id: number;
  parameterCount: number;
  useCache: boolean;
  options: unknown;
  prepareDone(connection: Connection): null;
}

/** A Query or an Execute command. */
export interface Statement extends Command {
  sql?: string;
  values?: unknown;
  options: StatementOptions;
  queryTimeout: NodeJS.Timeout | null;
  resultsetHeader: State;
  row: State;
  infileOk: State;
  done(): State | null;
  _connection: Pick<Connection, 'pause' | 'resume'> | null;
  _rowParser: RowParser;
  _rowError: unknown;
  _rows: unknown[];
  _currentRows: object[];
  _currentFields: Field[];
  _fields: (Field[] | undefined)[];
  _resultIndex: number;
  _streamFactory?: ((path: string) => Readable) | undefined;
  _failed(): boolean;
  _releaseStream(): void;
  _setTimeout(): void;
  _handleTimeoutError(): void;
  /** Added by fusion-sql. Wraps the state that reads a result's rows, to change their packets first. */
  wrapRows?: ((rows: State) => State) | undefined;
  // Only a Query has these.
  _queryOptions?: StatementOptions;
  _sqlForOtherMode?: string | null;
  _sqlForOtherModeError?: unknown;
  // Only an Execute has these.
  _executeOptions?: StatementOptions;
  statement?: PreparedStatement;
  parameters?: unknown[];
}

export interface Queue<Item> {
  length: number;
  get(index: number): Item | undefined;
  removeOne(index: number): Item | undefined;
  push(item: Item): void;
  unshift(item: Item): void;
  shift(): Item | undefined;
  clear(): void;
  toArray(): Item[];
}

export interface Connection extends EventEmitter {
  config: ConnectionOptions & { maxAllowedPacket: number };
  stream: Duplex;
  packetParser: PacketParser;
  serverStatus: number;
  threadId: number;
  sequenceId: number;
  addCommand(command: Command): Command;
  handlePacket(packet?: Packet): void;
  format(sql: string, values: unknown, namedPlaceholders?: boolean): string;
  prepare(sql: string, callback: (...results: never[]) => void): Command;
  ping(callback: (error: Error | null) => void): void;
  promise(implementation?: PromiseConstructor): object;
  close(): void;
  pause(): void;
  resume(): void;
  _command: Command | null | undefined;
  _commands: Queue<Command>;
  _paused: boolean;
  /** `undefined` starts the next command. The functions are added by fusion-sql. */
  _paused_packets: Queue<Packet | undefined | (() => void)>;
  _pipelinedCount: number;
  _handshakePacket: object | null;
  _pool?: object | null;
  _closing?: boolean;
  _fatalError: Error | null;
  _protocolError: Error | null;
  _mariadbExtendedMetadata: boolean;
  /** With compression, the parser of the packets inside the compressed ones. */
  _inflatedPacketsParser?: PacketParser;
  inflateQueue?: { _running: boolean; push(job: (task: { done(): void }) => void): void };
  /** Takes the place of `addCommand` once the connection is closed. */
  _addCommandClosedState(command: Command): void;
  _bumpSequenceId(count: number): void;
  _resetSequenceId(): void;
  _notifyError(error: Error): void;
  _handleFatalError(error: Error): void;
  _canPipeline(command: Command): boolean;
  _isSessionNeutral(command: Command): boolean;
  _sqlMode(): { noBackslashEscapes: boolean };
  _resolveNamedPlaceholders(statement: { sql: string; values: unknown; namedPlaceholders?: boolean }): void;
}

export type OnConnection = (error: Error | null, connection?: Connection) => void;

export interface Pool extends Record<'query' | 'execute', (...given: unknown[]) => unknown> {
  _connectionQueue: Queue<OnConnection>;
}

export interface PoolCluster {
  _nodes: Record<string, { pool: EventEmitter }>;
}

/** The exports that mysql2's types leave out. */
export interface UntypedExports {
  Connection: new (options: { config: ConnectionOptions }) => Connection;
  ConnectionConfig: {
    parseUrl(url: string): Record<string, unknown>;
    queryOptions(config: ConnectionOptions, overrides: StatementOptions): StatementOptions;
  };
  TypedParameter: { NULL(): { value: unknown } };
  createQuery(options: object, callback?: (...results: never[]) => void): Statement;
}

checkInstalled(mysql2, manifest);

export const core = mysql2 as unknown as UntypedExports;

/** The state in which a Query or an Execute reads rows. */
export const ROW_STATE = core.createQuery({ sql: '' }).row;

export const isStatement = (command: Command): command is Statement => 'row' in command;
export const isPrepare = (command: Command): command is PrepareCommand => 'prepareDone' in command;
export const isExecute = (statement: Statement): boolean => statement._executeOptions !== undefined;

/** The value inside one of mysql2's typed parameters, or else the parameter itself. */
export function untyped(parameter: unknown): unknown {
  const isTyped = parameter instanceof core.TypedParameter.NULL().constructor;
  return isTyped ? (parameter as { value: unknown }).value : parameter;
}

/** mysql2's copy of the options that the caller passed with this statement. */
export const ownOptions = (statement: Statement): StatementOptions =>
  (statement._queryOptions ?? statement._executeOptions) as StatementOptions;

export const parserOf = (connection: Connection): PacketParser =>
  connection._inflatedPacketsParser ?? connection.packetParser;

export const poolsOf = (cluster: object): EventEmitter[] =>
  Object.values((cluster as PoolCluster)._nodes).map((node) => node.pool);

export const isConnectionOf = (pool: object, value: unknown): value is Connection =>
  value instanceof core.Connection && value._pool === pool;

/** A function given for the connection wins over anything but a function given for the statement. */
export function typeCastOf(connection: Connection, options: StatementOptions): StatementOptions['typeCast'] {
  const general = connection.config.typeCast;
  return typeof general === 'function' && typeof options.typeCast !== 'function'
    ? (general as unknown as TypeCast)
    : options.typeCast;
}

/** The bytes that SingleStore adds to a column definition, which mysql2 does not read. */
export function columnExtension(connection: Connection, field: Field): Buffer | undefined {
  const STANDARD_LENGTH = 12;
  const lengthAt = field._orgNameStart + field._orgNameLength;
  const length = field._buf[lengthAt] as number;
  if (connection._mariadbExtendedMetadata || length <= STANDARD_LENGTH) return undefined;
  return field._buf.subarray(lengthAt + 1 + STANDARD_LENGTH, lengthAt + 1 + length);
}

/**
 * Gives one object a method of its own, which does not show when the object is listed or spread. `inherited` is looked
 * up on each call, so that instrumentation which patches mysql2's prototypes later still runs.
 */
export function override<Target extends object, Name extends keyof Target>(
  target: Target,
  name: Name,
  make: (inherited: Target) => Target[Name],
): void {
  const value = make(Object.getPrototypeOf(target));
  Object.defineProperty(target, name, { value, writable: true, configurable: true });
}
