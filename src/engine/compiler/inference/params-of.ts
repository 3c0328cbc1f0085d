// What ../params.ts builds, in types. Wherever the two might differ, the type is `unknown`.
import type { Condition } from '../condition.js';
import type { Params } from '../params.js';
import type { AfterKeywords, Gather, Gathering } from './gathering.js';
import type { Definitions } from './tokens.js';

type QualifiedName = string | [string, string];

interface Values {
  K: string;
  '<string>': string;
  '<integer>': number;
  '<number>': number;
  /** Not a `Record`, which could not be cast to an interface. */
  '<json>': object;
  '<table>': QualifiedName;
  '<column>': QualifiedName;
  '<link-name>': QualifiedName;
  '<catalog-name>': QualifiedName;
}

interface Clauses {
  '<like>': { key: 'like'; value: string; absent: null };
  '<where>': { key: 'where'; value: Condition; absent: null };
  '<order-by>': { key: 'order_by'; value: { by: string[]; ascending: boolean[] }; absent: never };
  '<limit>': { key: 'limit'; value: number; absent: null };
  '<extended>': { key: 'extended'; value: boolean; absent: never };
  '<file-type>': { key: 'file_type'; value: string; absent: null };
  '<statement>': { key: 'statement'; value: string; absent: null };
}

type Has<Union> = [Union] extends [never] ? false : true;
type Flat<Members> = { [Key in keyof Members]: Members[Key] } & {};

type KeyOf<Name> = Name extends keyof Clauses
  ? Clauses[Name]['key']
  : Name extends `__________${string}`
    ? never
    : Name extends `_${infer Rest}`
      ? KeyOf<Rest>
      : Name & string;

/** `Rules` has, by name, each rule's tokens after its opening keywords. */
type BodyOf<Name, Rules> = Rules[Name & keyof Rules];

type RulesAmong<Items> = Exclude<Items, keyof Values>;
type ItemsOf<Tokens> = Tokens extends string ? Gather<Tokens>['items'] : never;

/** The rule names that map to the same params key as another, such as `_size` and `size`. */
type Clashing<Names, ByKey = { [Name in Names & string as KeyOf<Name>]: Name }> = Names extends unknown
  ? ByKey[KeyOf<Names> & keyof ByKey] extends Names
    ? never
    : Names
  : never;

/** Rules may use themselves, so values are followed to five levels. */
type ValueOf<Name, Rules, Depth extends string> = Name extends keyof Clauses
  ? Clauses[Name]['value']
  : Depth extends '.....'
    ? unknown
    : BodyOf<Name, Rules> extends ''
      ? boolean
      : Combined<Gather<BodyOf<Name, Rules>>, Rules, `${Depth}.`>;

type ItemOf<Item, Rules, Depth extends string> = Item extends keyof Values
  ? Values[Item]
  : { [Name in Item & string as KeyOf<Name>]: ValueOf<Name, Rules, Depth> };

type Merged<Names, Always, Rules, Depth extends string> = [Names] extends [never]
  ? never
  : Flat<
      { [Name in Extract<Names, Always> & string as KeyOf<Name>]: ValueOf<Name, Rules, Depth> } & {
        [Name in Exclude<Names, Always> & string as KeyOf<Name>]?: ValueOf<Name, Rules, Depth>;
      }
    >;

type Combined<Gathered, Rules, Depth extends string> =
  Gathered extends Gathering<infer Items, infer Counts, infer Always, infer Twice, infer Listed>
    ? Has<Listed> extends true
      ? ItemOf<Items, Rules, Depth>[]
      : Has<RulesAmong<Twice> | Clashing<RulesAmong<Items>>> extends true
        ? unknown
        : [2, Has<Items & keyof Values>, Has<RulesAmong<Items>>] extends [Counts, true, true]
          ? unknown
          :
              | (0 extends Counts ? true : never)
              | (1 extends Counts ? Values[Items & keyof Values] : never)
              | ([2, true] extends [Counts, Has<Items & keyof Values>] ? Values[Items & keyof Values][] : never)
              | Merged<RulesAmong<Items>, Always, Rules, Depth>
    : never;

/** The type of a rule's default, or `never` if it has none or the value's type already covers it. */
type DefaultOf<Name, Rules> = Name extends keyof Clauses
  ? Clauses[Name]['absent']
  : Name extends WithoutDefault
    ? never
    : BodyOf<Name, Rules> extends '' | `${string}...${string}`
      ? never
      : null;

type WithoutDefault = `_${string}` | `${string}_`;

type ParamOf<Name, Statement extends Gathering, Rules, Unknowable> = Name extends Unknowable
  ? unknown
  : Name extends Statement['listed']
    ? ValueOf<Name, Rules, ''>[]
    : Name extends Statement['twice']
      ? unknown
      : ValueOf<Name, Rules, ''> | (Name extends Statement['always'] ? never : DefaultOf<Name, Rules>);

type Keyed<Names, Statement extends Gathering, Rules, Unknowable, Replaced> = {
  [Name in Names & string as KeyOf<Name>]: KeyOf<Name> extends Replaced
    ? unknown
    : ParamOf<Name, Statement, Rules, Unknowable>;
};

/** A rule gets no default when it matched inside another, so one that other rules use may be missing too. */
type StatementParams<
  Statement extends Gathering,
  Rules,
  Replaced,
  Names = RulesAmong<Statement['items']>,
  Nested = RulesAmong<ItemsOf<Rules[keyof Rules]>>,
  Unknowable = Clashing<Names | Nested | keyof Rules>,
  Missable = Exclude<Extract<Names, WithoutDefault | Nested>, Statement['always']>,
> = [Names | Nested] extends [keyof Rules | keyof Clauses]
  ? Flat<
      Keyed<Exclude<Names, Missable>, Statement, Rules, Unknowable, Replaced> &
        Partial<Keyed<Missable, Statement, Rules, Unknowable, Replaced>>
    >
  : unknown;

/** Only a single string literal can be analysed. `string`, a template type and a union all give `unknown`. */
type KnownParams<Text extends string, Replaced, Whole = Text> = Text extends unknown
  ? [Whole, Record<never, never> extends Record<Text, true> ? 'open' : 'exact'] extends [Text, 'exact']
    ? Definitions<Text> extends [infer Statement, infer Rules extends [string, string]]
      ? Gather<Statement> extends infer Gathered extends Gathering
        ? StatementParams<Gathered, { [Rule in Rules as Rule[0]]: AfterKeywords<Rule[1]> }, Replaced>
        : unknown
      : unknown
    : unknown
  : never;

/** The params that a grammar gives, as far as its text tells. The `Replaced` keys, and all others, are `unknown`. */
export type ParamsOf<Text extends string, Replaced = never> = Params & KnownParams<Text, Replaced>;
