// What a command declares about itself, so that the engine and the shell need not know any command by name.
import type { Slot } from '../compiler/index.js';
import type { StatementContext } from './context.js';

export interface CommandFacts {
  /** It changes nothing in the service, the database, the session or the local files. */
  readOnly?: boolean | undefined;
  /** It deletes something. The shell asks before a loop of several, even if `destroys` lets one run unasked. */
  deletes?: boolean | undefined;
  /** Its result may hold a secret, so it cannot be a table in WITH. */
  returnsSecrets?: boolean | undefined;
  complete?: Completers | undefined;
}

/** What a statement would destroy. The shell asks about it first, and EXPLAIN warns of it. */
export interface Destruction {
  /** Whole sentences, as in "This deletes the group's data." */
  message: string;
  /** True if the statement names all that is lost, so that EXPLAIN has nothing to add to its requests. */
  evident?: boolean;
}

export type LookupContext = Pick<StatementContext, 'management' | 'workspace' | 'signal'>;

/** The unfinished statement around a value that is being typed. */
export interface TypedValue {
  /** What is typed of the value, without its quote. */
  prefix: string;
  /** The values before it. */
  matched: Slot['matched'];
  /** The text after the cursor. */
  after: string;
}

/** For values that depend on the statement, as a file's name does on its folder. */
export interface ScopedLookup<Scope = unknown> {
  /** What `list` needs to know, as JSON data. It runs on every keystroke, and the list is cached for each scope. */
  scope(typed: TypedValue): Scope;
  list(context: LookupContext, scope: Scope): readonly string[] | Promise<readonly string[]>;
}

export type ValueCompleter =
  readonly string[] | ((context: LookupContext) => readonly string[] | Promise<readonly string[]>) | ScopedLookup;

/** The values that the shell offers, by their label in the grammar: `size` is for `'<size>'`. */
export type Completers = Readonly<Record<string, ValueCompleter>>;

/** A program written for an earlier release may use these keys for its own data, so other shapes are ignored. */
export function readFacts(definition: { [Key in keyof CommandFacts]?: unknown }): CommandFacts {
  const { readOnly, deletes, returnsSecrets, complete } = definition;
  const entries = typeof complete === 'object' ? Object.entries(complete ?? {}) : [];
  return {
    readOnly: asFlag(readOnly),
    deletes: asFlag(deletes),
    returnsSecrets: asFlag(returnsSecrets),
    complete: Object.fromEntries(entries.filter(([, value]) => isCompleter(value))),
  };
}

export function asFlag(value: unknown): boolean | undefined {
  return typeof value === 'boolean' ? value : undefined;
}

function isCompleter(value: unknown): boolean {
  if (Array.isArray(value)) return value.every((each) => typeof each === 'string');
  const { scope, list } = Object(value);
  return typeof value === 'function' || (typeof scope === 'function' && typeof list === 'function');
}
