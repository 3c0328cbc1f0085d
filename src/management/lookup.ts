import { FusionError } from '../errors/fusion-error.js';
import { notFound, quote } from './errors.js';

/** Picks an object. A plain string is a name. */
export type Ref = string | { name: string } | { id: string };

export interface Source<T> {
  /** As in "workspace group". */
  kind: string;
  /** As in " in workspace group 'prod'". */
  place?: string;
  get(id: string): Promise<T>;
  list(name: string): Promise<T[]>;
}

interface Findable {
  id: string;
  name: string;
  state?: string;
  terminatedAt?: Date;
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
  const { kind, place } = source;
  if (isId(ref)) {
    const item = await source.get(ref.id);
    if (isTerminated(item)) throw notFound(`The ${withId(kind, ref.id)} has been terminated.`);
    return item;
  }
  return findByName(await source.list(nameIn(ref)), nameIn(ref), kind, place);
}

export function findByName<T extends Findable>(items: T[], name: string, kind: string, place = ''): T {
  const matches = items.filter((item) => item.name === name && !isTerminated(item));
  const [match] = matches;
  if (!match) throw notFound(`There is no ${kind} named ${quote(name)}${place}.`);
  if (matches.length === 1) return match;
  const ids = matches.map((item) => item.id).join(', ');
  const message = `${matches.length} ${kind}s${place} are named ${quote(name)}. Give one of their IDs: ${ids}.`;
  throw new FusionError('FUSION_AMBIGUOUS_NAME', message);
}

function nameIn(ref: string | { name: string }): string {
  return typeof ref === 'string' ? ref : ref.name;
}
