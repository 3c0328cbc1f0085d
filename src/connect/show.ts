import type { Connection } from 'mysql2/promise';
import { checkedName, invalidArgument, plainQuery, type Row } from './plain-query.js';

/** A name, in which a dot is an ordinary character, or a database and a name. */
export type ObjectName = string | readonly [database: string, name: string];

export interface ListingOptions {
  like?: string;
  /** SingleStore's EXTENDED. */
  extended?: boolean;
}

type Filter = Pick<ListingOptions, 'like'>;
type InDatabase = { database?: string };

/** The server names this column after the database and the pattern, as in `Tables_in_shop (a%)`. */
const NAME_COLUMN = /^[A-Za-z]+_in_/;

/** The server's SHOW statements as methods. Each gives row objects. */
export class ShowAccessor {
  readonly #connection: Connection;

  constructor(connection: Connection) {
    this.#connection = connection;
  }

  async databases(options: ListingOptions = {}): Promise<Row[]> {
    return this.#list('DATABASES', options);
  }

  async tables({ database, ...options }: ListingOptions & InDatabase = {}): Promise<Row[]> {
    return this.#list(`TABLES${databaseClause('FROM', database)}`, options);
  }

  async columns(table: ObjectName, { full, like }: Filter & { full?: boolean } = {}): Promise<Row[]> {
    return this.#list(`${full ? 'FULL ' : ''}COLUMNS FROM ${tableName(table)}`, { like });
  }

  async indexes(table: ObjectName): Promise<Row[]> {
    return this.#list(`INDEXES FROM ${tableName(table)}`);
  }

  async createTable(table: ObjectName): Promise<Row[]> {
    return this.#list(`CREATE TABLE ${tableName(table)}`);
  }

  async processlist(): Promise<Row[]> {
    return this.#list('PROCESSLIST');
  }

  async status(options: ListingOptions = {}): Promise<Row[]> {
    return this.#list('STATUS', options);
  }

  async variables({ like }: Filter = {}): Promise<Row[]> {
    return this.#list('VARIABLES', { like });
  }

  async warnings(): Promise<Row[]> {
    return this.#list('WARNINGS');
  }

  async pipelines(): Promise<Row[]> {
    return this.#list('PIPELINES');
  }

  async partitions({ database, extended }: InDatabase & Pick<ListingOptions, 'extended'> = {}): Promise<Row[]> {
    return this.#list(`PARTITIONS${databaseClause('ON', database)}`, { extended });
  }

  async plancache(): Promise<Row[]> {
    return this.#list('PLANCACHE');
  }

  async plan(id: number | bigint | string, { json }: { json?: boolean } = {}): Promise<Row[]> {
    if (!/^\d+$/.test(String(id))) throw invalidArgument('A plan ID must be a whole number.');
    return this.#list(`PLAN ${json ? 'JSON ' : ''}${id}`);
  }

  async aggregates(): Promise<Row[]> {
    return this.#list('AGGREGATES');
  }

  /** `outfile` is a path on the server. */
  async reproduction({ outfile }: { outfile?: string } = {}): Promise<Row[]> {
    return this.#list(`REPRODUCTION${this.#textClause('INTO OUTFILE', outfile)}`);
  }

  async #list(subject: string, { extended, like }: ListingOptions = {}): Promise<Row[]> {
    const sql = `SHOW ${subject}${extended ? ' EXTENDED' : ''}${this.#textClause('LIKE', like)}`;
    const rows = await plainQuery(this.#connection, sql);
    return Array.isArray(rows) ? rows.map(withPlainName) : [];
  }

  #textClause(keyword: string, text: string | undefined): string {
    if (text === undefined) return '';
    if (typeof text !== 'string') throw invalidArgument(`The value for ${keyword} must be a string.`);
    return ` ${keyword} ${this.#connection.escape(text)}`;
  }
}

function databaseClause(keyword: string, database: string | undefined): string {
  return database === undefined ? '' : ` ${keyword} ${checkedName(database, 'A database name')}`;
}

function tableName(table: ObjectName): string {
  const parts: readonly unknown[] = Array.isArray(table) && table.length === 2 ? table : [table];
  return parts.map((part) => checkedName(part, 'A table name')).join('.');
}

function withPlainName(row: Row): Row {
  return Object.fromEntries(Object.entries(row).map(([key, value]) => [plainName(key), value]));
}

function plainName(column: string): string {
  if (column.startsWith('Database (')) return 'Database';
  return NAME_COLUMN.test(column) ? 'Name' : column;
}
