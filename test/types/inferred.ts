// Only compiled: the exact types that a grammar's text and `addField` give.
import { type Condition, defineHandler, defineListing, FusionSQLResult, type ParamsOf, z } from 'fusion-sql/engine';

type Same<Left, Right> = (<T>() => T extends Left ? 1 : 2) extends <T>() => T extends Right ? 1 : 2 ? true : false;
declare function typeOf<Actual>(value: Actual): {
  is<Wanted>(...mismatch: Same<Actual, Wanted> extends true ? [] : [Actual]): void;
};

defineHandler({
  grammar: `
    SHOW GREETING FOR who [ loudly ] [ times ] [ tags ]
      # It's optional; see -----
      [ pin ] [ in_group ] [ _quiet ] [ every ] [ source ] [ settings ] [ strength ] [ corner ] [ mixed ];

    who = '<name; or [nick] = x>'
    loudly = VERY LOUDLY
    # ----------
    times = TIMES = <integer>
    tags = TAGGED '<tag>',...
    pin = WITH PIN '<digits>'!
    in_group = IN GROUP {group_id|group_name}
    group_id = ID '<group-id>'
    group_name = '<group-name>'
    _quiet = QUIETLY
    every = EVERY _count
      # The unit may be left out.
      && [ _unit ]
    _count = <number>
    _unit = { DAYS | WEEKS }
    source = FROM <table>
    settings = SETTINGS <json>!
    strength = BREWED [ WEAK | STRONG ]
    corner = AT ( <integer> <comma> <integer> )
    mixed = BETWEEN group_id AND <integer>

    Description
    -----------
    who = <integer>

    It isn't grammar; \`\`code\`\` [ here.
  `,
  run(params) {
    typeOf(params.who).is<string>();
    typeOf(params.loudly).is<boolean>();
    typeOf(params.times).is<number | null>();
    typeOf(params.tags).is<string[]>();
    typeOf(params.pin).is<string | null>();
    typeOf(params.in_group).is<{ group_id?: string; group_name?: string } | null>();
    typeOf(params.quiet).is<boolean | undefined>();
    typeOf(params.every).is<{ count: number; unit?: string } | null>();
    typeOf(params.source).is<string | [string, string] | null>();
    typeOf(params.settings).is<object | null>();
    typeOf(params.strength).is<string | true | null>();
    typeOf(params.corner).is<number[] | null>();
    typeOf(params.mixed).is<unknown>();
    typeOf(params.group_id).is<unknown>();
    typeOf(params.misspelt).is<unknown>();
  },
  destroys: ({ who }) => who.toUpperCase(),
});

const SHARED = "owl = { ID <integer> | '<name>' }\nbarn = BARN '<barn>'";
const grammar = `SHOW OWLS barn,... [ <like> ] [ <where> ] [ <extended> ] [ <order-by> ] [ <limit> ];\n${SHARED}`;

defineListing({
  grammar,
  list(params) {
    typeOf(params.like).is<string | null>();
    typeOf(params.where).is<Condition | null>();
    typeOf(params.extended).is<boolean>();
    typeOf(params.order_by).is<{ by: string[]; ascending: boolean[] }>();
    typeOf(params.limit).is<number | null>();
    return params.barn;
  },
  columns: { Name: (barn) => barn.toUpperCase() },
});

const PAIR = "SET PAIR a b;\na = '<a>'\nb = '<b>'";

defineHandler({
  grammar: PAIR,
  run({ a, b }) {
    typeOf(a).is<unknown>();
    typeOf(b).is<string>();
  },
  validators: { a: (text) => Number(text) },
});
defineHandler({ grammar: PAIR, validators: JSON.parse('{}'), run: ({ b }) => typeOf(b).is<unknown>() });
defineHandler({
  grammar: PAIR,
  validators: Object.fromEntries([['a', Number]]),
  run: ({ b }) => typeOf(b).is<unknown>(),
});
defineHandler({
  grammar: PAIR,
  params: z.object({ a: z.coerce.number() }),
  run: (params) => typeOf(params).is<{ a: number }>(),
});

defineHandler({
  grammar: PAIR,
  readOnly: true,
  complete: { a: ['one'], b: async ({ management }) => (await management.teams.list()).map(({ name }) => name) },
  run: ({ a }) => typeOf(a).is<string>(),
});
// @ts-expect-error
defineHandler({ grammar: PAIR, returnsSecrets: 'yes', run() {} });

const BREW =
  "BREW TEA blend [ cups ] [ iced ] [ at ];\nblend = '<b>'\ncups = CUPS <integer>\niced = ICED\nat = AT '<t>'";

defineHandler({
  grammar: BREW,
  params: { cups: z.number().default(1), at: z.coerce.date().optional() },
  validators: { blend: String },
  refine: ({ cups, iced }, refuse) => (iced && cups > 2 ? refuse('too much ice') : undefined),
  destroys: ({ cups }) => cups.toFixed(),
  run(params) {
    typeOf(params.cups).is<number>();
    typeOf(params.at).is<Date | undefined>();
    typeOf(params.iced).is<boolean>();
    typeOf(params.blend).is<unknown>();
    // @ts-expect-error
    params.misspelt;
  },
});
defineListing({
  grammar: BREW,
  params: { blend: z.string().transform((text) => text.split('+')) },
  list({ blend, cups }) {
    typeOf(cups).is<number | null>();
    return blend;
  },
  columns: { Name: (tea) => tea.toUpperCase() },
});
defineHandler<{ cups: number; iced: boolean }>({ grammar: BREW, params: { cups: z.number() }, run() {} });
// @ts-expect-error
defineHandler<{ cups: number; iced: boolean }>({ grammar: BREW, params: { cups: z.string() }, run() {} });

declare const text: string;
defineHandler({
  grammar: text,
  params: { a: z.number() },
  run({ a, b }) {
    typeOf(a).is<number>();
    typeOf(b).is<unknown>();
  },
});
defineHandler({ grammar: text, run: ({ a }) => typeOf(a).is<unknown>() });
defineHandler({ grammar: `SET PAIR a;\na = '<a>' ${text}`, run: ({ a }) => typeOf(a).is<unknown>() });
defineHandler({ grammar: text ? PAIR : 'SET PAIR a;\na = <integer>', run: ({ a }) => typeOf(a).is<unknown>() });
defineHandler({ grammar: JSON.parse('""'), run: ({ a }) => typeOf(a).is<unknown>() });
defineHandler({ grammar: "GO a a;\na = '<a>'", run: ({ a }) => typeOf(a).is<unknown>() });
defineHandler({ grammar: "GO a _a;\na = '<a>'\n_a = <integer>", run: ({ a }) => typeOf(a).is<unknown>() });
defineHandler({
  grammar: "GO [ a ] [ b ];\na = A '<a>'\nb = B a",
  run: ({ a }) => typeOf(a).is<string | null | undefined>(),
});

export const apart = ({ a }: ParamsOf<typeof PAIR>) => typeOf(a).is<string>();

export const fields = () => new FusionSQLResult().addField('Name').addField('Size', 'INTEGER');
fields().setRows([
  ['a', 1],
  [null, undefined],
]);
fields().setRows(['a'].map((name) => [name, name.length]));
// @ts-expect-error
fields().setRows([[1, 'a']]);
// @ts-expect-error
fields().setRows([['a']]);
// @ts-expect-error
fields().setRows(['a'].map((name) => [name, name]));
// @ts-expect-error
fields().setRows(['a'].map((name) => [name || null, name || null]));
const oneWrong = [
  ['a', 1],
  ['b', true],
] as const;
// @ts-expect-error
fields().setRows(oneWrong);
// @ts-expect-error
new FusionSQLResult().addField('At', 'DATETIME').setRows([['2031-01-01']]);
