// WITH and FOR EACH, the two statements that are made of other commands.
import { FusionError } from '../../errors/fusion-error.js';
import type { FusionSQLResult } from '../result/result.js';
import { parseForm } from '../routing/forms.js';
import { runForEach } from './for-each.js';
import { connectionOf, type FormHost } from './form-host.js';

export { expandListings } from './with-listings.js';

export function runForm(sql: string, host: FormHost): Promise<FusionSQLResult> {
  const form = parseForm(sql, host.mode);
  if (form.kind === 'for-each') return runForEach(sql, form, host);
  connectionOf(host);
  throw new FusionError('FUSION_NOT_SUPPORTED', "The rows of a WITH are the database's. Send it through a connection.");
}
