// The TypeScript types of a function's values, worked out from its SQL types.

/** Names with their SQL types: `{ n: 'INT' }`, or `['n INT', 's TEXT']`, whose order TypeScript can see. */
export type Columns = Readonly<Record<string, string>> | readonly string[];

type VectorOf<Type> = Type extends `${string}F64${string}`
  ? Float64Array
  : Type extends `${string}I8${string}`
    ? Int8Array
    : Type extends `${string}I16${string}`
      ? Int16Array
      : Type extends `${string}I32${string}`
        ? Int32Array
        : Type extends `${string}I64${string}`
          ? BigInt64Array
          : Float32Array;

type NonNull<Type> = Type extends `${string}VECTOR${string}`
  ? VectorOf<Type>
  : Type extends `${string}BIGINT${string}`
    ? bigint
    : Type extends `${string}${'INT' | 'YEAR' | 'FLOAT' | 'DOUBLE'}${string}`
      ? number
      : Type extends `${string}BOOL${string}`
        ? boolean
        : Type extends `${string}${'BLOB' | 'BINARY'}${string}`
          ? Buffer
          : string;

/** What a function is given for an SQL type. */
export type ValueOf<Type> = Type extends string
  ? string extends Type
    ? unknown
    : NonNull<Uppercase<Type>> | (Uppercase<Type> extends `${string}NOT ${string}` ? never : null)
  : never;

type Accepted<Value> = Value extends bigint ? bigint | number : Value extends Buffer ? Uint8Array : Value;

/** One member of a union. Which one is up to the compiler, so this serves only to count. */
type OneOf<Union> = (Union extends unknown ? (take: () => Union) => void : never) extends (take: infer All) => void
  ? All extends () => infer One
    ? One
    : never
  : never;

type Repeated<Keys, Item> = [Keys] extends [never] ? [] : [Item, ...Repeated<Exclude<Keys, OneOf<Keys>>, Item>];

/** TypeScript does not know the order of an object's keys, so each position may have any of the object's types. */
type TypesOf<Given> = Given extends readonly string[]
  ? { -readonly [At in keyof Given]: Given[At] extends `${string} ${infer Type}` ? Type : string }
  : string extends keyof Given
    ? string[]
    : Repeated<keyof Given, Given[keyof Given]>;

type Values<Types> = { [At in keyof Types]: ValueOf<Types[At]> };
type AllAccepted<Row> = { readonly [At in keyof Row]: Accepted<Row[At]> };
type Lists<Row> = { [At in keyof Row]: Row[At][] };
type AsArray<Row> = Row extends unknown[] ? Row : never;

export type RowOf<Given> = AsArray<Values<TypesOf<Given>>>;
export type AcceptedRowOf<Given> = AllAccepted<RowOf<Given>>;
export type ColumnsOf<Given> = AsArray<Lists<RowOf<Given>>>;

/** A row's values in order. The compiler often takes `[word]` for an array of any length, so that must do. */
type ResultRow<Given> = Given extends readonly string[]
  ? AcceptedRowOf<Given>
  : readonly Accepted<RowOf<Given>[number]>[];

/** What a function may give for one row of arguments. */
export type ResultOf<Returns> = Returns extends string
  ? Accepted<ValueOf<Returns>>
  : Iterable<ResultRow<Returns>> | AsyncIterable<ResultRow<Returns>>;
