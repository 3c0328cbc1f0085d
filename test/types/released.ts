// Only compiled: ways of writing handlers that the first release accepted.
import {
  type Cell,
  type ColumnType,
  type Condition,
  type Context,
  defineHandler,
  defineListing,
  FusionSQLResult,
  type HandlerDefinition,
  type Ordering,
  type Params,
  type Validators,
  z,
} from 'fusion-sql/engine';

const grammar = `
  TUNE UP name [ size ] [ mode ] [ tags ] [ at ] [ settings ] [ owner ] [ force ] [ <where> ] [ <order-by> ];
  name = '<name>'
  size = SIZE <integer>
  mode = AS { CSV | JSON }
  tags = TAGS '<tag>',...
  at = AT <integer> <comma> <integer>
  settings = SETTINGS <json>
  owner = OWNER { owner_id | owner_name }
  owner_id = ID '<id>'
  owner_name = '<name>'
  force = FORCE
`;

interface Settings {
  days: number;
}
interface Owner {
  owner_id: string;
}
type Some = { name: string; size: number };
const use = (..._values: unknown[]): void => {};

defineHandler({
  grammar,
  run(params) {
    use(params.size as number, params.mode as 'csv' | 'json', params.tags as readonly string[], params.force as true);
    use(params.at as [number, number], params.settings as Settings, params.settings as Record<string, string>);
    use(params.owner as Owner, params.owner as Record<string, string>, params.owner_id as string, params.other as Date);
    use(params.where as Condition | undefined, params.order_by as Ordering, params.name as string | null);
    use(params as Some, params satisfies Params, Object.entries(params), params[String(params.name)]);
    use(Array.isArray(params.name) ? params.name.join() : params.name, params.size === undefined);
  },
});
defineHandler({ grammar, validators: { name: Number }, run: ({ name }) => use(name as number) });
defineHandler({
  grammar,
  run: ({ name }) => use(name as Date),
  validators: { name: (text: string) => new Date(text) },
});
defineHandler({ grammar, run: ({ name }) => use(name as number), validators: { name: (text) => Number(text) } });
const validators: Validators = { name: Number };
defineHandler({ grammar, validators, run: ({ name }) => use(name as number) });

defineHandler({ grammar, run: (params: Some) => use(params.size.toFixed()) });
defineHandler({ grammar, run: (params: Settings, context) => use(params.days, context.dryRun) });
defineHandler({ grammar, run: (params: Params, _context: Context) => use(params.name as number) });
defineHandler({ grammar, params: z.object({ name: z.coerce.number() }), run: ({ name }) => use(name.toFixed()) });
defineHandler({ grammar, params: z.object({}).transform(() => 'text'), run: (text) => use(text.length) });
defineHandler({ grammar: grammar as string, run: ({ name }) => use(name as number) });
defineHandler<Settings>({ grammar, run: ({ days }) => use(days.toFixed()) });
defineHandler<Params>({ grammar, run: ({ name }) => use(name as number) });
// biome-ignore lint/suspicious/noExplicitAny: a program may write it
defineHandler<any>({ grammar, run: ({ name }) => use(name.anything) });
defineListing<Some>({ grammar, list: ({ size }) => [size], columns: { Name: String } });
defineListing<Some, Date>({ grammar, list: () => [], columns: { Name: (day) => day.toISOString() } });
defineListing({ grammar, list: (params: Some) => [params], columns: { Size: ['INTEGER', (item) => item.size] } });

export const wrapped = <Checked>(definition: HandlerDefinition<Checked>) => defineHandler(definition);
export const ofText = <Text extends string>(text: Text) =>
  defineHandler({ grammar: text, run: (params) => use(params.name as number) });
export const ofSchema = <Checked>(params: z.ZodType<Checked>, take: (checked: Checked) => void) =>
  defineHandler({ grammar, params, run: (checked) => take(checked) });
export const several = ([] as HandlerDefinition<Params>[]).map(defineHandler);
export const argument: Parameters<typeof defineHandler<Some>>[0] = { grammar, run: ({ size }) => use(size.toFixed()) };

declare const extended: boolean;
declare const cells: Cell[][];
declare const cell: Cell;
declare const type: ColumnType;
export const named = () => new FusionSQLResult().addField('Name', 'STRING');

const inStatements = new FusionSQLResult();
inStatements.addField('Size', 'INTEGER');
inStatements.setRows([[1]]);
inStatements.addField('Name').setRows([[1, 'a']]);

const inLoop = named();
for (const name of ['A', 'B']) inLoop.addField(name, 'INTEGER');
inLoop.setRows([['a', 1, 2]]);
inLoop.addField('At', 'DATE').setRows([['a', 1, 2, new Date()]]);

let reassigned = named();
if (extended) reassigned = reassigned.addField('Size', 'INTEGER');
reassigned = reassigned.setRows([extended ? ['a', 1] : ['a']]).limit(1);
reassigned = new FusionSQLResult().addField('Size', 'INTEGER');

const either = extended ? named().addField('Size', 'INTEGER') : named();
either.setRows(extended ? [['a', 1]] : [['a']]);
either.setRows(['a'].map((name) => (extended ? [name, 1] : [name])));
(extended ? named() : new FusionSQLResult().addField('Size', 'INTEGER')).setRows([[extended ? 'a' : 1]]);

['A', 'B'].reduce((result, name) => result.addField(name), named()).setRows([['a', 'b', 'c']]);
new FusionSQLResult([{ name: 'Size', type: 'INTEGER' }]).addField('Name').setRows([[1, 'a']]);
new FusionSQLResult().addField('Any', type).setRows([[cell], [1]]);
const loose = [['a', 1]];
const pair = named().addField('Size', 'INTEGER');
pair
  .setRows(loose)
  .setRows(cells)
  .setRows([])
  .setRows(JSON.parse('[]'))
  .setRows([JSON.parse('[]')]);
pair.setRows([[cell, cell], ...cells]).setRows(cells.map((row) => [row[0], row[1]]));
pair.setRows(cells.map((row) => ['a', ...row])).setRows(cells.map((row) => [...row, 1]));
pair.setRows([['a', 1]] as [string, number?][]).setRows([['a', JSON.parse('1')]]);
pair.addField('More', 'JSON').setRows([['a', 1n, { list: [1] }]]);
pair.setRows.bind(pair)(cells);

export const ofRows = <Row extends Cell[]>(rows: Row[]) => named().setRows(rows);
export const ofName = <Name extends string>(name: Name) => named().setRows([[name]]);
export const ofResult = <Result extends FusionSQLResult>(result: Result): Result =>
  result.addField('Name').setRows([['a']]);

// Keys of a program's own, to which a later release gave a meaning.
const tagged = { readOnly: 'yes', deletes: ['rows'], returnsSecrets: 0, complete: true, refine: 'later' };
defineHandler({ ...tagged, grammar, run: ({ name }) => void name.length });
defineListing({ ...tagged, grammar, list: ({ name }) => [name], columns: { Name: (name) => name } });
class Tuner implements HandlerDefinition<Params> {
  grammar = grammar;
  private complete(): void {}
  run(): void {
    this.complete();
  }
}
defineHandler(new Tuner());

export class Report extends FusionSQLResult {
  titled(): this {
    return this.addField('Title')
      .setRows([['a']])
      .titled();
  }
}
new Report().addField('Name').titled().setRows(cells).titled();

export class Logged extends FusionSQLResult {
  override addField(name: string, type?: ColumnType): this {
    return super.addField(name, type);
  }
  override setRows(rows: readonly (readonly (Cell | undefined)[])[]): this {
    return super.setRows(rows);
  }
}
