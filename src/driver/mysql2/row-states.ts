// Decodes a statement's rows with the WebAssembly kernel, by replacing the row state in mysql2's state machine. mysql2
// still handles framing, TLS, compression, pausing and the end of a result.
import { PAGE_BYTES } from '../../../native/layout.js';
import type { Batch } from '../../decoder/batch.js';
import { loadKernel } from '../../decoder/kernel.js';
import { type Casting, compileRowBuilder } from '../../decoder/row-builder.js';
import type { RowPlan } from '../../decoder/row-plan.js';
import { type CompiledPlan, RowReader } from '../../decoder/row-reader.js';
import { MARKER } from '../../wire/constants.js';
import { planRows } from './column-readers.js';
import {
  type CastField,
  type Connection,
  isExecute,
  type Packet,
  type PacketParser,
  parserOf,
  ROW_STATE,
  type RowParser,
  type State,
  type Statement,
  type TypeCast,
} from './internals.js';
import { LongRowReader } from './long-rows.js';

/** No packet that is read ahead is larger than this, so a higher `maxAllowedPacket` needs no check. */
const LARGEST_UNCHECKED_PACKET = 0xffffff;

/** Rows whose cells have this size on average are read without the kernel. */
const LONG_CELL = 1024;

/** Keyed by mysql2's parser class: its cache has already told apart every combination of columns and options. */
const compiledPlans = new WeakMap<object, CompiledPlan<Packet> | null>();

let parserCanSkip: boolean | undefined;

/** Checks that mysql2's packet parser skips ahead when its `length` is raised. Reading rows in bulk relies on that. */
function probeParser(Parser: new (onPacket: (packet: Packet) => void) => PacketParser): boolean {
  const seen: unknown[] = [];
  try {
    const parser = new Parser((packet) => {
      seen.push(packet === parser._reusablePacket && packet.buffer[packet.offset]);
      parser.length += 5;
    });
    parser.execute(Buffer.from([1, 0, 0, 0, 7, 1, 0, 0, 1, 8, 1, 0, 0, 2, 9, 1, 0, 0, 3, 10]));
  } catch {
    return false;
  }
  return seen.join() === '7,9';
}

function canSkip(connection: Connection): boolean {
  parserCanSkip ??= probeParser(connection.packetParser.constructor as Parameters<typeof probeParser>[0]);
  return parserCanSkip;
}

export function kernelServes(connection: Connection): boolean {
  const { debug, disableEval } = connection.config;
  return !debug && !disableEval && typeof ROW_STATE === 'function' && canSkip(connection) && loadKernel() !== null;
}

/** How far rows may be read ahead. A packet that was queued during a pause has no following rows to read. */
export function readAheadLimit(connection: Connection, packet: Packet): number {
  const isInChunk = canSkip(connection) && packet === parserOf(connection)._reusablePacket;
  return isInChunk && connection.config.maxAllowedPacket >= LARGEST_UNCHECKED_PACKET
    ? packet.buffer.length
    : packet.end;
}

/** Tells mysql2 that the `rowCount` rows from `packet` to `end` have been read. */
export function skipRows(connection: Connection, packet: Packet, end: number, rowCount: number): void {
  if (rowCount < 2) return;
  parserOf(connection).length += end - packet.end;
  connection._bumpSequenceId(rowCount - 1);
}

/** Gives a packet to mysql2's own row state, and comes back to `state` while rows go on. */
export function delegate(statement: Statement, packet: Packet, connection: Connection, state: State): State | null {
  const next = ROW_STATE.call(statement, packet, connection);
  return next === ROW_STATE ? state : next;
}

const MYSQL2_ROWS: State = function (packet, connection) {
  return delegate(this, packet, connection, MYSQL2_ROWS);
};

/** A `typeCast` function gets mysql2's own field objects. */
function castingFor(statement: Statement, plan: RowPlan<Packet>): Casting {
  const parser = statement._rowParser;
  return {
    options: statement.options,
    fields: plan.columns.map((_, column) => parser[`wrap${column}`] as CastField),
    nullFields: plan.binary ? plan.columns.map((_, column) => parser[`nullWrap${column}`] as CastField) : [],
  };
}

/** Makes a date field's `string()` return the text that the kernel has already decoded. */
function serveDateTexts(parser: RowParser, plan: RowPlan<Packet>, batch: Batch<Packet>): void {
  plan.columns.forEach((_, column) => {
    if (!plan.plan[4 * column + 2]) return;
    const field = parser[`wrap${column}`] as CastField;
    const { string } = field;
    field.string = (encoding) => (encoding === undefined ? batch.takeDateText(column) : undefined) ?? string(encoding);
  });
}

function compiledPlan(statement: Statement, packet: Packet, connection: Connection): CompiledPlan<Packet> | null {
  const key = statement._rowParser.constructor;
  let compiled = compiledPlans.get(key);
  if (compiled === undefined) {
    const plan = planRows(connection, statement._currentFields, statement.options, isExecute(statement), packet);
    const hasFields = !plan?.withTypeCast || statement._rowParser.wrap0 !== undefined;
    compiled = plan && hasFields ? { plan, builder: compileRowBuilder(plan) } : null;
    compiledPlans.set(key, compiled);
  }
  return compiled;
}

/** Setting the kernel up costs more than it saves on one short row. */
function isOnlyRow({ buffer, end }: Packet): boolean {
  return buffer.length < PAGE_BYTES && buffer[end + 4] === MARKER.EOF;
}

/** False when the packet is not a row that the reader takes. */
function collect(
  reader: Pick<LongRowReader, 'readAll'>,
  rows: object[],
  packet: Packet,
  connection: Connection,
): boolean {
  const rowsBefore = rows.length;
  const end = reader.readAll(packet, readAheadLimit(connection, packet), rows);
  skipRows(connection, packet, end, rows.length - rowsBefore);
  return rows.length > rowsBefore;
}

function longRowState(reader: LongRowReader, copiesRows: boolean): State {
  const state: State = function (packet, connection) {
    const isTaken = !packet.isEOF() && !this._failed() && collect(reader, this._currentRows, packet, connection);
    return isTaken ? state : delegate(this, packet, connection, state);
  };
  state.copiesRows = copiesRows;
  return state;
}

/**
 * Which columns are vectors.
 * Undefined if user code runs for each row, as with a stream or the program's own `typeCast`.
 */
function collectedVectors({ onResult, options: { typeCast } }: Statement): TypeCast['vectors'] {
  if (!onResult) return undefined;
  return typeof typeCast === 'function' ? typeCast.vectors : [];
}

/** The state in which a statement reads the rows of one result. `first` is the packet after the column definitions. */
export function rowState(statement: Statement, first: Packet, connection: Connection, accelerate: boolean): State {
  const isWorthIt = accelerate && !first.isEOF() && !isOnlyRow(first) && !statement.options.disableEval;
  const kernel = isWorthIt && kernelServes(connection) && Array.isArray(statement._currentRows) ? loadKernel() : null;
  const compiled = kernel && compiledPlan(statement, first, connection);
  if (!kernel || !compiled) return MYSQL2_ROWS;

  const { plan } = compiled;
  const vectors = collectedVectors(statement);
  const isCopied = !!vectors && plan.columns.every(({ value }, column) => value !== 'bytes' || vectors[column]);
  if (first.end - first.start > LONG_CELL * plan.columns.length) {
    return vectors ? longRowState(new LongRowReader(plan, vectors), isCopied) : MYSQL2_ROWS;
  }
  const parser = statement._rowParser;
  const cursor = first.clone();
  const reader = new RowReader(kernel, compiled, cursor, plan.withTypeCast ? castingFor(statement, plan) : undefined);
  if (plan.withTypeCast) serveDateTexts(parser, plan, reader.batch);

  const state: State = (packet) => {
    if (packet.isEOF() || statement._failed()) return delegate(statement, packet, connection, state);
    let row: object | undefined;
    parser.packet = cursor;
    try {
      if (!statement.onResult) row = reader.readOne(packet);
      else if (collect(reader, statement._currentRows, packet, connection)) return state;
    } catch (error) {
      statement._rowError = error || new Error('Row parsing failed');
      return state;
    }
    if (row === undefined) {
      reader.batch.leave();
      return delegate(statement, packet, connection, state);
    }
    statement.emit('result', row, statement._resultIndex);
    return state;
  };
  state.copiesRows = isCopied;
  return state;
}
