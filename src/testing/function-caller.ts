import { randomBytes } from 'node:crypto';
import { configError } from '../config/environment.js';
import { knownOptions } from '../config/given-options.js';
import { wholeNumber } from '../config/listening.js';
import { FusionError, messageOf } from '../errors/fusion-error.js';
import { writeCells } from '../functions/column.js';
import { jsonToRowdat, rowdatToJson } from '../functions/json.js';
import { BatchReader, BatchWriter } from '../functions/rowdat.js';
import { startFunctionServer } from '../functions/server.js';
import { type Signature, signatureOf } from '../functions/signature.js';
import type { ExternalFunction } from '../functions/types.js';
import type { AcceptedRowOf, Columns, RowOf, ValueOf } from '../functions/value-types.js';

export interface CallOptions {
  /** A server that is running. Default: one is started for this call. */
  server?: { url: string; secret: string };
  /** Default: ROWDAT_1. */
  format?: 'ROWDAT_1' | 'JSON';
  /** Rows in each request. Default: 512. */
  batchSize?: number;
  /** Aborting it closes the connection, as the database does to cancel. */
  signal?: AbortSignal;
}

type Outcome<Returns> = Returns extends string ? ValueOf<Returns> : RowOf<Returns>[];

/** Sends rows of arguments over HTTP as SingleStore does, and gives for each row its value, or its rows of a table. */
export async function callFunction<Args extends Columns, Returns extends string | Columns>(
  defined: ExternalFunction<Args, Returns>,
  rows: readonly NoInfer<AcceptedRowOf<Args>>[],
  options: CallOptions = {},
): Promise<Outcome<Returns>[]> {
  const { format = 'ROWDAT_1', ...given } = knownOptions(options, ['server', 'format', 'batchSize', 'signal']);
  if (format !== 'ROWDAT_1' && format !== 'JSON') throw configError('The format must be ROWDAT_1 or JSON.');
  const batchSize = wholeNumber(given.batchSize ?? 512, 'batchSize', 1, Number.MAX_SAFE_INTEGER);
  const signature = signatureOf(defined);
  const own = given.server ? undefined : await startFunctionServer({ functions: [defined], log() {} });
  const { url, secret } = (given.server ?? own) as NonNullable<CallOptions['server']>;
  const isJson = format === 'JSON';
  try {
    const outcomes: unknown[] = [];
    for (let start = 0; start < rows.length; start += batchSize) {
      const batch = rows.slice(start, start + batchSize);
      // Ids are opaque, so they do not start at 0.
      const firstId = BigInt(randomBytes(4).readInt32LE());
      const request = encodeRows(signature, batch, firstId, start);
      const response = await fetch(url.replace(/\/$/, '') + signature.path, {
        method: 'POST',
        headers: {
          authorization: `Bearer ${secret}`,
          'content-type': isJson ? 'application/json' : 'application/octet-stream',
          's2-ef-name': signature.name,
          's2-ef-version': '1.0',
        },
        body: isJson ? rowdatToJson(request, signature.args) : request,
        signal: given.signal,
      });
      const body = Buffer.from(await response.arrayBuffer());
      if (!response.ok) throw new FusionError('FUSION_HANDLER_ERROR', `HTTP ${response.status}: ${body}`);
      const reply = isJson ? jsonToRowdat(body, signature.results) : body;
      for (const outcome of decodeRows(signature, reply, firstId, batch.length)) outcomes.push(outcome);
    }
    return outcomes as Outcome<Returns>[];
  } finally {
    await own?.close({ drainTimeoutMs: 0 });
  }
}

function encodeRows({ args }: Signature, rows: readonly unknown[], firstId: bigint, rowsBefore: number): Buffer {
  const output = new BatchWriter();
  for (const [index, cells] of rows.entries()) {
    try {
      output.id(firstId + BigInt(index));
      writeCells(output, args, cells);
    } catch (error) {
      throw new FusionError('FUSION_INVALID_VALUE', `In row ${rowsBefore + index + 1}, ${messageOf(error)}`);
    }
  }
  return output.toBuffer();
}

function decodeRows({ results, isTable }: Signature, reply: Buffer, firstId: bigint, count: number): unknown[] {
  const mismatch = (): Error => new FusionError('FUSION_PROTOCOL_ERROR', "The reply's row ids are not the request's.");
  const tables = Array.from({ length: count }, (): unknown[][] => []);
  const input = new BatchReader(reply, results);
  while (input.row < input.rowCount) {
    const table = tables[Number(input.view.getBigInt64(input.startRow(), true) - firstId)];
    if (!table) throw mismatch();
    table.push(results.map(({ read }) => read(input)));
  }
  if (isTable) return tables;
  if (tables.some(({ length }) => length !== 1)) throw mismatch();
  return tables.map(([cells]) => cells?.[0]);
}
