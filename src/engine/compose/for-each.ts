import { setImmediate as nextTurn } from 'node:timers/promises';
import { FusionError, hasCode } from '../../errors/fusion-error.js';
import { LIMITS, limitExceeded } from '../../sql/limits.js';
import { RawValue } from '../../sql/value-text.js';
import { FusionSyntaxError } from '../compiler/index.js';
import type { SQLHandler } from '../define/registry.js';
import { sameName, UnknownColumnError } from '../result/columns.js';
import type { FusionSQLResult } from '../result/result.js';
import { type ForEachForm, parseForm } from '../routing/forms.js';
import { maskedStatement } from '../run/secret-values.js';
import { commandIn, type FormHost, inPlace } from './form-host.js';
import { NameOrigins } from './misplaced-names.js';
import { confirmLoop, explainLoop } from './preview.js';
import { Report } from './report.js';
import { cancelled, type Rows, readRows } from './row-source.js';
import { RowTemplate } from './row-template.js';

export async function runForEach(sql: string, form: ForEachForm, host: FormHost): Promise<FusionSQLResult> {
  const body = sql.slice(form.body.start, form.body.end);
  const handler = host.session.registry.match(body);
  if (!handler) {
    throw new FusionError(
      'FUSION_SYNTAX_ERROR',
      'DO must be followed by one command that this connection allows. SHOW FUSION COMMANDS lists them.',
    );
  }
  const template = new RowTemplate(body, form.variable, host.mode);
  checkSyntax(handler, template, sql, form, host);
  const { withDates } = host;
  const sourceOf = (text: string): string => inPlace(text, (parseForm(text, host.mode) as ForEachForm).source);
  const rows = await readRows(sourceOf(sql), {
    ...host,
    withDates: withDates && ((write) => sourceOf(withDates(write))),
  });
  checkVariable(template, form.variable, rows.names);
  const statements = await statementsFor(rows, template, form.variable, handler, host);
  if (form.isDryRun) return explainLoop(statements, form.continuesOnError, host);
  const masked = statements.map((statement) => maskedStatement(handler, statement, host.mode));
  const targetOf = (row: number): string => `${masked[row]}${nameBeside(rows, row, template)}`;
  if (!(await confirmLoop(statements, handler, targetOf, host)))
    throw new FusionError('FUSION_CANCELLED', 'Nothing was run.');

  const report = new Report(masked);
  const startedAt = performance.now();
  for (const [index, statement] of statements.entries()) {
    // Yields for a cancellation before each statement. One noticed after the last would discard the report.
    await nextTurn();
    const state = `${index + 1} of ${statements.length}`;
    host.onProgress?.({
      kind: 'wait',
      label: `FOR EACH ${handler.command}`,
      state,
      elapsedMs: Math.round(performance.now() - startedAt),
    });
    const { result, error } = await commandIn(statement, host).execute();
    report.record(result, error);
    if (error && (!form.continuesOnError || host.signal?.aborted || hasCode(error, 'FUSION_CANCELLED')))
      throw report.stoppedBy(error);
  }
  if (report.failures > 0) host.onWarning?.(`${report.failures} of the ${statements.length} statements failed.`);
  return report.result();
}

/** Checks the loop body's syntax even when the source is empty. Errors about a value are left until there is a row. */
function checkSyntax(
  handler: SQLHandler,
  template: RowTemplate,
  sql: string,
  { body }: ForEachForm,
  host: FormHost,
): void {
  try {
    handler.parse(inPlace(sql, { start: body.start, end: body.start }) + template.blank, host.mode);
  } catch (error) {
    if (!(error instanceof FusionSyntaxError)) throw error;
    const isAboutValue = template.references.some(({ start, inJson }) => inJson || body.start + start === error.offset);
    if (!isAboutValue) throw error;
  }
}

/** A name may hold a dot without quotes, so a mistyped variable would run as the same text for every row. */
function checkVariable({ lookalikes }: RowTemplate, variable: string, names: string[]): void {
  const typo = lookalikes.find(({ column }) => names.some((name) => sameName(name, column)));
  if (!typo) return;
  throw new FusionError(
    'FUSION_SYNTAX_ERROR',
    `Nothing was run, because this loop's rows are named ${variable}. Write ${variable}.${typo.column} for the column, or put ${typo.text} in quotes if it is text.`,
  );
}

/** An ID tells a person little, so the row's name goes with it. */
function nameBeside({ names, value }: Rows, row: number, { references }: RowTemplate): string {
  const column = names.findIndex((name) => sameName(name, 'Name'));
  const isShown = column >= 0 && !references.some(({ column }) => sameName(column, 'Name'));
  const name = isShown && value(row, column);
  return typeof name === 'string' ? ` (${name})` : '';
}

async function statementsFor(
  rows: Rows,
  template: RowTemplate,
  variable: string,
  handler: SQLHandler,
  host: FormHost,
): Promise<string[]> {
  const indexes = template.references.map(({ column }) => indexOf(column, rows.names));
  const origins = new NameOrigins(rows);
  const statements: string[] = [];
  let length = 0;
  for (let row = 0; row < rows.count; row++) {
    if (host.signal?.aborted) throw cancelled();
    let values: unknown[] = [];
    try {
      values = indexes.map((index) => rows.value(row, index));
      const statement = template.bind(values);
      length += statement.length;
      if (length > LIMITS.formLength)
        throw limitExceeded('The statements are too long together', LIMITS.formLength, 'characters');
      // A number or a boolean is a bare word, which could extend the opening keywords into another command's.
      if (host.session.registry.match(statement) !== handler)
        throw new FusionError('FUSION_INVALID_VALUE', `A value would change the command.`);
      await handler.check?.(statement, host.mode);
      if (handler.assumedPlaces && origins.includesAny(values)) {
        await commandIn(statement, host).checkPlaces(async (assumed) => {
          if (values.includes(assumed.name)) await origins.check(row, assumed, variable);
        });
      }
      statements.push(statement);
    } catch (error) {
      if (!(error instanceof FusionError)) throw error;
      const reason = error instanceof FusionSyntaxError ? syntaxReason(error, values) : error.message;
      throw new FusionError(error.code, `Nothing was run, because of row ${statements.length + 1}. ${reason}`);
    }
    await nextTurn();
  }
  return statements;
}

function syntaxReason({ summary }: FusionSyntaxError, values: readonly unknown[]): string {
  const hasJson = values.some((value) => value instanceof RawValue && value.text.startsWith('{'));
  return summary.replace(/ at line [^:]*/, '') + (hasJson ? ' To use JSON as text, select CAST(… AS CHAR).' : '');
}

function indexOf(column: string, names: string[]): number {
  const index = names.findIndex((name) => sameName(name, column));
  if (index < 0)
    throw new UnknownColumnError(
      column,
      names.map((name) => ({ name, type: 'STRING' })),
      '',
    );
  if (names.findLastIndex((name) => sameName(name, column)) === index) return index;
  throw new FusionError(
    'FUSION_AMBIGUOUS_NAME',
    `Several columns are named '${column}'. Give them names of their own with AS.`,
  );
}
