import { allInOrder, readEach } from '../../concurrent.js';
import { isId, nameIn, type Ref } from '../../lookup.js';

interface Source<T> {
  get(id: string): Promise<T>;
  list(): Promise<T[]>;
  pick(items: T[], name: string): T;
}

/** The objects that the references mean, each once. However many names there are, the list is read once. */
export async function findEach<T extends { id: string }>(refs: Ref[], { get, list, pick }: Source<T>): Promise<T[]> {
  const listed = refs.every(isId) ? [] : list();
  const [, found] = await allInOrder([
    listed,
    readEach(refs, async (ref) => (isId(ref) ? get(ref.id) : pick(await listed, nameIn(ref)))),
  ]);
  return [...new Map(found.map((item) => [item.id, item])).values()];
}
