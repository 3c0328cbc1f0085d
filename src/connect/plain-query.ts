import type { Connection, RowDataPacket } from 'mysql2/promise';
import { FusionError } from '../errors/fusion-error.js';
import { quoteName } from '../sql/text.js';

export type Row = Record<string, unknown>;

/** Gives row objects, whatever shape the connection's own results have, and treats no part of `sql` as a placeholder. */
export async function plainQuery(connection: Pick<Connection, 'query'>, sql: string): Promise<Row[]> {
  const shape = { resultsType: 'objects', rowsAsArray: false, nestTables: false, namedPlaceholders: false } as const;
  const [rows] = await connection.query<RowDataPacket[]>({ sql, ...shape });
  return rows;
}

export function checkedName(name: unknown, role: string): string {
  if (typeof name === 'string' && name !== '') return quoteName(name);
  throw invalidArgument(`${role} must be a string that is not empty.`);
}

export function invalidArgument(message: string): FusionError {
  return new FusionError('FUSION_INVALID_VALUE', message);
}
