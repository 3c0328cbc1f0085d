// The service may let teams or projects share a name, after which no command could pick either by it.
import { FusionError, type FusionSQLResult, tabulate } from '../src/engine/index.js';
import { named } from './shared.js';

interface Named {
  id: string;
  name: string;
}

interface Collection<Settings> {
  list(): Promise<Named[]>;
  create(settings: Settings): Promise<Named>;
}

export function idRows(items: { id?: string }[]): FusionSQLResult {
  return tabulate(items, { ID: (item) => item.id });
}

export function requireFreeName(noun: string, items: Named[], name: string): void {
  const [taken] = named(items, name);
  if (taken)
    throw new FusionError('FUSION_ALREADY_EXISTS', `The ${noun} with ID ${taken.id} is already named '${name}'.`);
}

export async function createNamed<Settings extends { name: string }>(
  noun: string,
  collection: Collection<Settings>,
  settings: NoInfer<Settings>,
  ifNotExists: boolean,
): Promise<FusionSQLResult> {
  const existing = named(await collection.list(), settings.name);
  if (ifNotExists && existing.length > 0) return idRows(existing);
  requireFreeName(noun, existing, settings.name);
  return idRows([await collection.create(settings)]);
}
