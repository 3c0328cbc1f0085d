import type { FormatName } from '../flags.js';
import { batchFormatter, batchVerticalFormatter } from './batch.js';
import { csvFormatter, tsvFormatter } from './delimited.js';
import type { FormatOptions, Formatter } from './formatter.js';
import { jsonFormatter, jsonLinesFormatter } from './json.js';
import { tableFormatter, verticalFormatter } from './table.js';

export type Layout = FormatName | 'batch' | 'batch-vertical';

export const FORMATTERS: Record<Layout, (names: string[], options: FormatOptions) => Formatter> = {
  table: tableFormatter,
  vertical: verticalFormatter,
  csv: csvFormatter,
  tsv: tsvFormatter,
  json: jsonFormatter,
  jsonl: jsonLinesFormatter,
  batch: batchFormatter,
  'batch-vertical': batchVerticalFormatter,
};
