import { badReply, parseErrorMember, tooLarge } from './failures.js';
import { JsonCursor, type Parsing, parseJson } from './json-cursor.js';

export interface ReplyColumn {
  name: string;
  dataType: string;
  nullable: boolean;
}

export interface ReplyRow {
  kind: 'row';
  values: unknown[];
  /** Each value's JSON text, which alone is exact for a large number. */
  sources: string[];
  /** The row in the text protocol, if a shortcut has made that already. */
  payload?: Buffer;
}

/** Encodes the whole rows at `start` if it can, and says where the last one ends. */
export type Shortcut = (chunk: Buffer, start: number) => { payloads: Buffer[]; end: number } | undefined;

export interface ReplyHeader {
  kind: 'columns';
  columns: ReplyColumn[];
}

export type ShortcutFor = (columns: ReplyColumn[]) => Shortcut | undefined;

export type ReplyEvent =
  | ReplyHeader
  | ReplyRow
  | { kind: 'encoded'; payloads: Buffer[] }
  | { kind: 'counts'; rowsAffected: bigint; lastInsertId: bigint };

/**
 * Reads the body of a 200 reply from either SQL route, and gives the events that each chunk completes.
 * It ends without an error only when the whole document has arrived and reports none.
 */
export async function* readReply(
  body: AsyncIterable<Buffer>,
  shortcutFor?: ShortcutFor,
): AsyncGenerator<ReplyEvent[], void> {
  const events: ReplyEvent[] = [];
  const parsing = readDocument(new JsonCursor(), (event) => events.push(event), shortcutFor);
  parsing.next();
  for await (const chunk of body) {
    parsing.next(chunk);
    if (events.length > 0) yield events.splice(0);
  }
  parsing.next(undefined);
  if (events.length > 0) yield events;
}

/** Making a shortcut takes a millisecond or more, which a short result would not win back. */
export const ROWS_BEFORE_SHORTCUT = 20;
const MAX_COLUMNS = 65_535;
const MAX_EARLY_SIZE = 32 * 2 ** 20;

type Emit = (event: ReplyEvent) => void;

function* readDocument(json: JsonCursor, emit: Emit, shortcutFor: ShortcutFor | undefined): Parsing {
  let counts: { rowsAffected?: bigint; lastInsertId?: bigint } | undefined;
  let failure: unknown;
  if ((yield* json.peek()) === 'n') throw badReply('it is not an object');
  yield* json.object(function* (key) {
    if (key === 'results') yield* json.array(() => readResultSet(json, emit, shortcutFor));
    else if (key === 'rowsAffected' || key === 'lastInsertId')
      counts = { ...counts, [key]: yield* readCount(json, key) };
    else if (key === 'error') failure = (yield* json.value()) || failure;
    else yield* json.value();
  });
  yield* json.end();
  if (failure) throw parseErrorMember(failure);
  if (counts) emit({ kind: 'counts', rowsAffected: 0n, lastInsertId: 0n, ...counts });
}

function* readCount(json: JsonCursor, key: string): Parsing<bigint> {
  const source = yield* json.source();
  if (parseJson(source) === null) return 0n;
  if (!/^-?\d{1,20}$/.test(source)) throw badReply(`${key} is not an integer`);
  return BigInt.asUintN(64, BigInt(source));
}

function* readResultSet(json: JsonCursor, emit: Emit, shortcutFor: ShortcutFor | undefined): Parsing {
  let columns: ReplyColumn[] = [];
  let shortcut: Shortcut | undefined;
  let rowsRead = 0;
  // JSON does not fix the order of members, so rows may have to wait for their columns.
  const early: string[][] = [];
  let earlySize = 0;
  yield* json.object(function* (key) {
    if (key === 'columns') {
      if (columns.length > 0) throw badReply('a result set has two lists of columns');
      columns = checkColumns(yield* json.value());
      if (columns.length > 0) emit({ kind: 'columns', columns });
      for (const sources of early.splice(0)) emit(rowOf(sources, columns));
    } else if (key === 'rows') {
      yield* json.array(function* () {
        if (columns.length > 0 && rowsRead++ === ROWS_BEFORE_SHORTCUT) shortcut = shortcutFor?.(columns);
        const encoded = shortcut && json.take(shortcut);
        if (encoded) return emit({ kind: 'encoded', payloads: encoded.payloads });
        const sources = json.compactArray() ?? (yield* readSources(json));
        if (columns.length > 0) return emit(rowOf(sources, columns));
        early.push(sources);
        earlySize += sources.reduce((size, { length }) => size + length + 1, 2);
        if (earlySize > MAX_EARLY_SIZE) throw tooLarge('over 32 MiB of rows before their columns');
      });
    } else yield* json.value();
  });
  if (early.length > 0) throw badReply('a result set has rows but no columns');
}

function* readSources(json: JsonCursor): Parsing<string[]> {
  const sources: string[] = [];
  yield* json.array(function* () {
    if (sources.push(yield* json.source()) > MAX_COLUMNS) throw tooLarge(`a row of over ${MAX_COLUMNS} values`);
  });
  return sources;
}

function rowOf(sources: string[], columns: ReplyColumn[]): ReplyRow {
  if (sources.length !== columns.length || columns.length === 0) {
    throw badReply(`a row has ${sources.length} values for ${columns.length} columns`);
  }
  return { kind: 'row', values: sources.map(parseJson), sources };
}

function checkColumns(value: unknown): ReplyColumn[] {
  if (value === null) return [];
  if (!Array.isArray(value)) throw badReply('"columns" is not a list');
  return value.map((column: Partial<Record<keyof ReplyColumn, unknown>> | null) => {
    const { name, dataType, nullable } = column ?? {};
    if (typeof name !== 'string' || typeof dataType !== 'string') throw badReply('a column lacks its name or type');
    return { name, dataType: dataType.toUpperCase(), nullable: nullable !== false };
  });
}
