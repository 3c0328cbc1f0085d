// Runs a statement that needs the client's help. Loaded when the first one comes.
import { loadBson } from '../decoder/bson.js';
import { loadKernel } from '../decoder/kernel.js';
import { FusionError } from '../errors/fusion-error.js';
import { bindValues } from '../sql/placeholders.js';
import type { Segment } from '../sql/statements.js';
import { findPlaceholders } from '../sql/text.js';
import { encodeResult } from '../wire/result-encoding.js';
import { type Attached, arrowSupport } from './attached.js';
import { arrowState } from './mysql2/arrow-state.js';
import { type HeldStatement, mariadbMetadata, sessionStatus } from './mysql2/held-statement.js';
import { isExecute, untyped } from './mysql2/internals.js';
import { formatForFusion, templateOf } from './mysql2/queue.js';

async function loadArrow(): Promise<void> {
  const kernel = loadKernel();
  if (!kernel) throw new FusionError('FUSION_NOT_SUPPORTED', 'Arrow results need WebAssembly with SIMD.');
  try {
    const arrow = await import('apache-arrow');
    arrowSupport.state = (statement, connection) => arrowState(arrow, kernel, statement, connection);
  } catch (cause) {
    const advice = 'Arrow results need the apache-arrow package. Install it with: npm install apache-arrow';
    throw new FusionError('FUSION_MISSING_DEPENDENCY', advice, { cause });
  }
}

interface Part {
  fusion: boolean;
  /** Binds the values. For the server that waits until the part's turn, as an earlier part may change its SQL mode. */
  text(): string;
}

/** Values are bound after the text is split, so none can end a statement or begin one. */
function partsOf({ connection, statement }: HeldStatement, segments: readonly Segment[]): Part[] {
  const { sql, values } = templateOf(connection, statement);
  const hasOwnFormat = typeof connection.config.queryFormat === 'function' && !isExecute(statement);
  const list = values === undefined || values === null ? [] : Array.isArray(values) ? values : [values];
  let used = 0;
  return segments.map(({ start, end, fusion }) => {
    const template = sql.slice(start, end);
    const first = used;
    used += findPlaceholders(template).length;
    const own = list.slice(first, used);
    const forFormat = hasOwnFormat && (used === 0 || !Array.isArray(values)) ? (values ?? []) : own;
    if (!fusion) return { fusion, text: () => connection.format(template, forFormat, false) };
    const text = hasOwnFormat
      ? formatForFusion(connection, template, forFormat)
      : bindValues(template, own.map(untyped));
    return { fusion, text: () => text };
  });
}

async function runFusion(attachment: Attached, held: HeldStatement, sql: string, last: boolean): Promise<void> {
  const { connection, statement } = held;
  const { options } = statement;
  const session = await attachment.session();
  const warn = options.onWarning ?? attachment.settings.fusion.onWarning ?? warnProcess;
  let warnings = 0;
  const result = await session.run(sql, {
    signal: options.signal ? AbortSignal.any([held.signal, options.signal]) : held.signal,
    onProgress: options.onProgress,
    onWarning(message) {
      warnings++;
      warn(message);
    },
  });
  // Times are written in the zone that mysql2 will read them in. Arrow's have no zone and are UTC.
  const timezone = options.resultsType === 'arrow' ? 'Z' : options.timezone || connection.config.timezone;
  const encode = (): Buffer[] =>
    encodeResult(result, {
      binary: isExecute(statement),
      status: sessionStatus(connection),
      mariadbMetadata: mariadbMetadata(connection),
      warnings,
      timezone,
    });
  await held.answer(encode, { last });
}

function warnProcess(message: string): void {
  process.emitWarning(message, 'FusionWarning');
}

/** With no segments, the statement only had to wait for a library, and goes to the server as it is. */
export async function runHeld(attachment: Attached, held: HeldStatement, segments: readonly Segment[]): Promise<void> {
  if (held.statement.options.resultsType === 'arrow') await loadArrow();
  else if (attachment.settings.extendedTypes) await loadBson();
  held.signal.throwIfAborted();
  if (segments.length === 0) return held.send({ last: true });

  const parts = partsOf(held, segments);
  for (const [index, { fusion, text }] of parts.entries()) {
    const last = index === parts.length - 1;
    held.signal.throwIfAborted();
    if (fusion) await runFusion(attachment, held, text(), last);
    else await held.send({ sql: text(), last });
  }
}
