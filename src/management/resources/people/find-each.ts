import { isId, nameIn, type Ref } from '../../lookup.js';

interface Source<T> {
  get(id: string): Promise<T>;
  list(): Promise<T[]>;
  pick(items: T[], name: string): T;
}

/** The objects that the references mean, each once. However many names there are, the list is read once. */
export async function findEach<T extends { id: string }>(refs: Ref[], { get, list, pick }: Source<T>): Promise<T[]> {
  const listed = refs.every(isId) ? [] : await list();
  const found = new Map<string, T>();
  for (const ref of refs) {
    const item = isId(ref) ? await get(ref.id) : pick(listed, nameIn(ref));
    found.set(item.id, item);
  }
  return [...found.values()];
}
