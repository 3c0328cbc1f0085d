import { FusionError } from '../errors/fusion-error.js';
import { editDistance } from '../sql/near-miss.js';
import { notFound, quote } from './errors.js';

/** Picks an object. A plain string is a name. */
export type Ref = string | { name: string } | { id: string };

export interface Source<T> {
  /** As in "workspace group". */
  kind: string;
  get(id: string): Promise<T>;
  list(name: string): Promise<T[]>;
}

export interface Findable {
  id: string;
  name: string;
  state?: string;
  terminatedAt?: Date;
}

const MAX_EDITS = 2;
const LETTERS_PER_EDIT = 4;
const MAX_SUGGESTIONS = 3;

/** No object has the name. `advice` is empty, or a sentence with a space before it. */
export class UnknownNameError extends FusionError {
  readonly #advice: string;

  constructor(message: string, advice: string) {
    super('FUSION_NOT_FOUND', message + advice);
    this.#advice = advice;
  }

  get advice(): string {
    return this.#advice;
  }
}

export function withId(kind: string, id: string): string {
  return `${kind} with ID ${quote(id)}`;
}

export function describeRef(ref: Ref): string {
  return isId(ref) ? `with ID ${quote(ref.id)}` : `named ${quote(nameIn(ref))}`;
}

export function isId(ref: Ref): ref is { id: string } {
  return typeof ref === 'object' && 'id' in ref;
}

export function isTerminated(item: Findable): boolean {
  return item.state === 'TERMINATED' || item.terminatedAt !== undefined;
}

/** The one live object that a reference means. Names match exactly. */
export async function findOne<T extends Findable>(ref: Ref, source: Source<T>): Promise<T> {
  const { kind } = source;
  if (isId(ref)) {
    const item = await source.get(ref.id);
    if (isTerminated(item)) throw notFound(`The ${withId(kind, ref.id)} has been terminated.`);
    return item;
  }
  return findByName(await source.list(nameIn(ref)), nameIn(ref), kind);
}

/** `place` is for messages, as in " in workspace group 'prod'". */
export function findByName<T extends Findable>(items: T[], name: string, kind: string, place = ''): T {
  const live = items.filter((item) => !isTerminated(item));
  const matches = live.filter((item) => item.name === name);
  const [match] = matches;
  if (!match) throw new UnknownNameError(`There is no ${kind} named ${quote(name)}${place}.`, adviceOn(name, live));
  if (matches.length === 1) return match;
  const ids = matches.map((item) => item.id).join(', ');
  const message = `${matches.length} ${kind}s${place} are named ${quote(name)}. Give one of their IDs: ${ids}.`;
  throw new FusionError('FUSION_AMBIGUOUS_NAME', message);
}

/** Catches an ID given as a name, the wrong case, a typo, and the start of a name such as 'US East 1 (N. Virginia)'. */
function adviceOn(name: string, items: Findable[]): string {
  const typed = name.trim().toLowerCase();
  const owner = items.find((item) => item.id.toLowerCase() === typed);
  if (owner) return ` That is an ID. Did you mean ${quote(owner.name)}?`;
  const allowed = Math.min(MAX_EDITS, Math.floor(typed.length / LETTERS_PER_EDIT));
  const near = [...new Set(items.map((item) => item.name))]
    .map((known) => {
      const lower = known.toLowerCase();
      return { known, edits: lower.startsWith(`${typed} `) ? 0 : editDistance(typed, lower, allowed) };
    })
    .filter(({ edits }) => edits <= allowed)
    .sort((a, b) => a.edits - b.edits)
    .slice(0, MAX_SUGGESTIONS);
  return near.length > 0 ? ` Did you mean ${near.map(({ known }) => quote(known)).join(' or ')}?` : '';
}

export function nameIn(ref: string | { name: string }): string {
  return typeof ref === 'string' ? ref : ref.name;
}
