// Works out, in types, which items (values and rule results) a statement or a rule can collect. Each item is
// represented by the token that produces it.

export interface Gathering<Items = unknown, Counts = unknown, Always = unknown, Twice = unknown, Listed = unknown> {
  items: Items;
  /** How many items there can be: 0, 1, or 2 for more. */
  counts: Counts;
  /** The items that are present in every match. */
  always: Always;
  /** The items that one match can have more than once, lists aside. */
  twice: Twice;
  /** The items under a `,...`. */
  listed: Listed;
}

type Nothing = Gathering<never, 0, never, never, never>;
type One<Item> = Gathering<Item, 1, Item, never, never>;

type Sum<Left, Right> = Left extends 0 ? Right : Right extends 0 ? Left : 2;

type Both<Left, Right> = [Left, Right] extends [
  Gathering<infer Items, infer Counts, infer Always, infer Twice, infer Listed>,
  infer Next extends Gathering,
]
  ? Gathering<
      Items | Next['items'],
      Sum<Counts, Next['counts']>,
      Always | Next['always'],
      Twice | Next['twice'] | (Items & Next['items']),
      Listed | Next['listed']
    >
  : never;

type Either<Left, Right> = [Left, Right] extends [
  Gathering<infer Items, infer Counts, infer Always, infer Twice, infer Listed>,
  infer Other extends Gathering,
]
  ? Gathering<
      Items | Other['items'],
      Counts | Other['counts'],
      Always & Other['always'],
      Twice | Other['twice'],
      Listed | Other['listed']
    >
  : Right;

type List<Item> =
  Item extends Gathering<infer Items, infer Counts, infer Always, infer Twice>
    ? Gathering<Items, Counts | 2, Always, Twice, Items>
    : never;

/** `[ a | b ]` allows both, but lone keywords exclude each other as in `{ }`. */
type Group = 'choice' | 'optionals';

/**
 * An open bracket: its kind, the items before it, the items of its finished alternatives, and the enclosing bracket.
 */
type Frame<Kind extends Group, Before, Finished, Outer> = [Kind, Before, Finished, Outer];

type Finish<Kind, Finished, Alternative> = Kind extends 'choice'
  ? Either<Finished, Alternative>
  : Both<Finished, Either<Nothing, Alternative>>;

type AreLoneKeywords<Tokens> = Tokens extends `K | ${infer Rest}`
  ? AreLoneKeywords<Rest>
  : Tokens extends `K ] ${string}`
    ? true
    : false;

/** Adds an element, which the next token may make a list. */
type Add<SoFar, Element, Rest> = Both<SoFar, Rest extends `... ${string}` ? List<Element> : Element>;

export type Gather<Tokens, SoFar = Nothing, Open = null> = Tokens extends `${infer Token} ${infer Rest}`
  ? Token extends '=' | '...'
    ? Gather<Rest, SoFar, Open>
    : Token extends '{'
      ? Gather<Rest, Nothing, Frame<'choice', SoFar, null, Open>>
      : Token extends '['
        ? Gather<
            Rest,
            Nothing,
            Frame<AreLoneKeywords<Rest> extends true ? 'choice' : 'optionals', SoFar, Nothing, Open>
          >
        : Token extends '|' | '}' | ']'
          ? Open extends Frame<infer Kind, infer Before, infer Finished, infer Outer>
            ? Finish<Kind, Finished, SoFar> extends infer All
              ? Token extends '|'
                ? Gather<Rest, Nothing, Frame<Kind, Before, All, Outer>>
                : Gather<Rest, Add<Before, All, Rest>, Outer>
              : never
            : Nothing
          : Gather<Rest, Add<SoFar, One<Token>, Rest>, Open>
  : SoFar;

/** A rule does not gather the keywords that it starts with. */
export type AfterKeywords<Tokens> = Tokens extends `K ${infer Rest}` ? AfterKeywords<Rest> : Tokens;
