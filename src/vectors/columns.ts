// How a record lies in its table. The columns are those of SingleStore's Python SDK, and `content` for text.
import { decodeVector, packVector } from '../decoder/vectors.js';
import { idBatches } from './batches.js';
import { type Cell, type Database, literal } from './database.js';
import { exactlyAnyOf, where } from './filter.js';
import { checkedText, invalid, jsonOf, shown } from './input.js';
import type { IndexDescription, StoredRecord } from './types.js';

export const METRICS = {
  cosine: { column: 'vector_normalized', measure: 'DOT_PRODUCT', order: 'DESC' },
  dotproduct: { column: 'vector', measure: 'DOT_PRODUCT', order: 'DESC' },
  euclidean: { column: 'vector', measure: 'EUCLIDEAN_DISTANCE', order: 'ASC' },
} as const;

const JSON_VECTOR = /^\[[-+.,\de ]+\]$/i;

export const vectorColumns = ({ metric }: IndexDescription): string[] => [
  ...new Set(['vector', METRICS[metric].column]),
];

function unitVector(vector: Float32Array): Float32Array {
  let squares = 0;
  for (let at = 0; at < vector.length; at++) squares += (vector[at] as number) ** 2;
  const length = Math.sqrt(squares);
  const unit = new Float32Array(vector.length);
  for (let at = 0; at < vector.length; at++) unit[at] = (vector[at] as number) / length;
  return unit;
}

export function vectorLiteral(vector: Float32Array, column: string): string {
  return `X'${packVector(column === 'vector' ? vector : unitVector(vector)).toString('hex')}'`;
}

export function metadataLiteral(metadata: unknown, what: string): string {
  return literal(metadata === undefined || metadata === null ? null : jsonOf(metadata, what));
}

export function textLiteral(text: unknown, index: IndexDescription, what: string): string {
  if (text === undefined || text === null) return literal(null);
  if (index.fullText) return literal(checkedText(text, what));
  throw invalid(`${what} needs an index made with fullText: true, and ${shown(index.name)} is not one.`);
}

/** The session decides whether a vector comes packed or as JSON, and only some sessions say which. */
function vectorIn(cell: Buffer, dimension: number): Float32Array {
  const packed = cell.at(-1) !== 0x5d || !JSON_VECTOR.test(cell.toString('latin1'));
  return decodeVector(cell, { element: 'F32', dimension, packed }) as Float32Array;
}

export type Column = 'id' | 'namespace' | 'vector' | 'metadata' | 'content';
export type Found = Partial<StoredRecord> & { id: string };

/** Reads a row that starts with these columns, of which `id` is one. */
export function recordIn(row: Cell[], columns: Column[], { dimension }: IndexDescription): Found {
  const record: Found = { id: '' };
  for (const [at, column] of columns.entries()) {
    const cell = row[at];
    if (column === 'id' || column === 'namespace') record[column] = cell?.toString() ?? '';
    else if (!cell) continue;
    else if (column === 'vector') record.values = vectorIn(cell, dimension);
    else if (column === 'content') record.text = cell.toString();
    else record.metadata = JSON.parse(cell.toString());
  }
  return record;
}

/** In the order of the ids, without those that are missing. */
export async function readRecords(
  database: Database,
  index: IndexDescription,
  ids: readonly string[],
  columns: Column[],
  conditions: string[] = [],
): Promise<Found[]> {
  const found = new Map<string, Found>();
  for await (const batch of idBatches(ids, conditions, database)) {
    const sql = `SELECT ${columns.join(', ')} FROM ${index.table}${where([exactlyAnyOf('id', batch), ...conditions])}`;
    for (const row of await database.rows(sql)) {
      const record = recordIn(row, columns, index);
      found.set(record.id, record);
    }
  }
  return ids.flatMap((id) => found.get(id) ?? []);
}
