// Compiled against the installed declarations. Each @ts-expect-error shows that a type is not just `any`.
import callbacks, { type Pool, type ResultSetHeader } from 'fusion-sql';
import { openEmbeddingModel } from 'fusion-sql/ai';
import { defineHandler, FusionSQLResult, z } from 'fusion-sql/engine';
import { defineFunction } from 'fusion-sql/functions';
import { manageWorkspaces } from 'fusion-sql/management';
import promises, { connect, createConnection, decoderOf, type RowDataPacket } from 'fusion-sql/promise';
import { startProxy } from 'fusion-sql/proxy';
import { startSandbox } from 'fusion-sql/sandbox';
import { startTestEnvironment } from 'fusion-sql/testing';
import { openVectorStore } from 'fusion-sql/vectors';
import type { Pool as TheirPool } from 'mysql2';

export const pool: Pool & TheirPool = callbacks.createPool({ accelerate: false, fusion: { token: () => 'token' } });
pool.query<ResultSetHeader>('DO 1', (_error, header) => header.affectedRows.toFixed());

// As with mysql2, the default import names types too.
export const byDefault: [callbacks.Pool, promises.Pool] = [pool, promises.createPool({})];
// @ts-expect-error
export const mixedUp: promises.Pool = pool;

export async function use(): Promise<[number, 'kernel' | 'mysql2']> {
  const connection = await createConnection({ host: 'localhost', extendedTypes: true });
  const [rows] = await connection.query<RowDataPacket[]>({ sql: 'SHOW REGIONS', signal: AbortSignal.timeout(1) });
  await connection.execute({ sql: 'SELECT ?', resultsType: 'arrays' }, [Float32Array.of(1)]);
  await connection.query('SELECT ?', [Float32Array.of(1)]);
  // @ts-expect-error
  await createConnection({ accelerate: 'no' });
  await (await connect()).show.tables();
  return [rows.length, decoderOf(connection)];
}

defineHandler({
  grammar: "SHOW GREETING FOR who;\nwho = '<name>'",
  params: z.object({ who: z.string() }),
  run({ who }) {
    // @ts-expect-error
    who.toFixed();
    return new FusionSQLResult().addField('Text', 'STRING').setRows([[who.toUpperCase()]]);
  },
});

defineFunction({ name: 'f', args: ['s TEXT NOT NULL', 'n INT'], returns: 'TEXT', run: (s, n) => s.repeat(n ?? 1) });
// @ts-expect-error
defineFunction({ name: 'f', args: { s: 'TEXT' }, returns: 'TEXT', run: (s) => s.toUpperCase() });

// @ts-expect-error
manageWorkspaces({ token: 1 });
export const starters = [startProxy, startSandbox, startTestEnvironment];

export async function search(): Promise<number | undefined> {
  await Promise.all([openVectorStore(pool), openVectorStore(await connect())]);
  const index = await (await openVectorStore(promises.createPool({}))).index('help');
  const [vector] = await (await openEmbeddingModel('embedder', { management: manageWorkspaces() })).embed(['a']);
  // @ts-expect-error
  await index.query({ vector, filter: { year: { $gt: '2020' } } });
  return (await index.query({ vector, filter: { $or: [{ year: { $gt: 2020 } }, { kind: 'a' }] } }))[0]?.score;
}
