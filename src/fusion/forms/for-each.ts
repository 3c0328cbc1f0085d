import { setImmediate as nextTurn } from 'node:timers/promises';
import { FusionError, hasCode } from '../../errors/fusion-error.js';
import { FusionSyntaxError } from '../../grammar/index.js';
import type { ForEachForm } from '../../sql/forms.js';
import { LIMITS, limitExceeded } from '../../sql/limits.js';
import { sameName, UnknownColumnError } from '../columns.js';
import type { SQLHandler } from '../registry.js';
import type { FusionSQLResult } from '../result.js';
import { maskedStatement } from '../secret-values.js';
import { confirmLoop, explainLoop } from './foresight.js';
import { commandIn, type FormHost, inPlace } from './form-host.js';
import { Report } from './report.js';
import { type Rows, readRows } from './row-source.js';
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
  const rows = await readRows(inPlace(sql, form.source), host);
  checkVariable(template, form.variable, rows.names);
  const statements = await statementsFor(rows, template, handler, host);
  if (form.isDryRun) return explainLoop(statements, form.continuesOnError, host);
  if (!(await confirmLoop(statements, handler.command, host)))
    throw new FusionError('FUSION_CANCELLED', 'Nothing was run.');

  const report = new Report(statements.map((statement) => maskedStatement(handler, statement, host.mode)));
  const startedAt = performance.now();
  for (const [index, statement] of statements.entries()) {
    // Lets a cancellation arrive. One that came after the last statement would make a door drop the report.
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

/** Finds a mistake also on a day when there are no rows. Whether a value fits its place shows only with the row. */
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
  const slip = lookalikes.find(({ column }) => names.some((name) => sameName(name, column)));
  if (!slip) return;
  throw new FusionError(
    'FUSION_SYNTAX_ERROR',
    `Nothing was run, because this loop's rows are named ${variable}. Write ${variable}.${slip.column} for the column, or put ${slip.text} in quotes if it is text.`,
  );
}

async function statementsFor(
  { names, rows }: Rows,
  template: RowTemplate,
  handler: SQLHandler,
  host: FormHost,
): Promise<string[]> {
  const indexes = template.references.map(({ column }) => indexOf(column, names));
  if (rows.length > LIMITS.formRows) throw limitExceeded('FOR EACH has too many rows', LIMITS.formRows, 'rows');
  const statements: string[] = [];
  let length = 0;
  for (const row of rows) {
    if (host.signal?.aborted) throw new FusionError('FUSION_CANCELLED', 'FOR EACH was cancelled. Nothing was run.');
    try {
      const statement = template.bind(indexes.map((index) => exactly(row[index], names[index])));
      length += statement.length;
      if (length > LIMITS.formLength)
        throw limitExceeded('The statements are too long together', LIMITS.formLength, 'characters');
      // A number or a boolean is a bare word, which could make the key a longer one.
      if (host.session.registry.match(statement) !== handler)
        throw new FusionError('FUSION_INVALID_VALUE', `A value would change the command.`);
      await handler.check?.(statement, host.mode);
      statements.push(statement);
    } catch (error) {
      if (!(error instanceof FusionError)) throw error;
      const reason = error instanceof FusionSyntaxError ? error.summary.replace(/ at line [^:]*/, '') : error.message;
      throw new FusionError(error.code, `Nothing was run, because of row ${statements.length + 1}. ${reason}`);
    }
    await nextTurn();
  }
  return statements;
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

/** A driver rounds a long BIGINT, and the result would name another object. */
function exactly(value: unknown, column: string | undefined): unknown {
  if (typeof value !== 'number' || !Number.isInteger(value) || Number.isSafeInteger(value)) return value;
  throw new FusionError(
    'FUSION_INVALID_VALUE',
    `${column} is too large to be read exactly. Select CAST(${column} AS CHAR).`,
  );
}
