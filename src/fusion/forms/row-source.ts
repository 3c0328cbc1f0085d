import { FusionError } from '../../errors/fusion-error.js';
import { opensWithShow, parseForm, type WithForm } from '../../sql/forms.js';
import { onlyReads } from '../dry-run.js';
import { connectionOf, type FormHost, runListing } from './form-host.js';
import { expandListings } from './with-listings.js';

export interface Rows {
  names: string[];
  rows: readonly (readonly unknown[])[];
}

/** The rows for a FOR EACH: a listing's, or those of SQL that only reads, which may have listings as tables. */
export async function readRows(source: string, host: FormHost): Promise<Rows> {
  const { mode } = host;
  const { registry } = host.session;
  if (registry.match(source) && opensWithShow(source, { start: 0, end: source.length })) {
    const result = await runListing(source, host);
    return { names: result?.columns.map(({ name }) => name) ?? [], rows: result?.rows ?? [] };
  }
  const hasListings = registry.formOf(source) === 'with';
  const sql = hasListings ? await expandListings(source, parseForm(source, mode) as WithForm, host) : source;
  if (!onlyReads(sql, mode, { trustsMode: true })) {
    throw new FusionError(
      'FUSION_NOT_SUPPORTED',
      'The rows of FOR EACH must come from a SHOW, or from a SELECT that changes nothing.',
    );
  }
  const [rows, fields] = await connectionOf(host).query(sql.trimStart());
  const names = (fields as { name: string }[]).map(({ name }) => name);
  return { names, rows: rows.map((row) => names.map((name) => row[name])) };
}
