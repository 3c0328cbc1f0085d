// Gives `query` and `execute` their result type under `resultsType: 'arrow'`.
import type { ExecuteValues, FieldPacket, QueryOptions, QueryResult, QueryValues } from 'mysql2';

/** biome-ignore lint/suspicious/noTsIgnore: the package is optional, and only this form of comment reaches the declarations.
 * @ts-ignore */
export type ArrowTable = import('apache-arrow').Table;

type ArrowOptions = QueryOptions & { resultsType: 'arrow' };

declare module 'mysql2/promise' {
  interface Connection {
    query(options: ArrowOptions, values?: QueryValues): Promise<[ArrowTable, FieldPacket[]]>;
    query<T extends QueryResult>(sql: string, values?: QueryValues): Promise<[T, FieldPacket[]]>;
    query<T extends QueryResult>(options: QueryOptions, values?: QueryValues): Promise<[T, FieldPacket[]]>;
    execute(options: ArrowOptions, values?: ExecuteValues): Promise<[ArrowTable, FieldPacket[]]>;
    execute<T extends QueryResult>(sql: string, values?: ExecuteValues): Promise<[T, FieldPacket[]]>;
    execute<T extends QueryResult>(options: QueryOptions, values?: ExecuteValues): Promise<[T, FieldPacket[]]>;
  }
}
