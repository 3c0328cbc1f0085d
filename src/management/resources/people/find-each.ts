import type { CallOptions } from '../../api.js';
import { allInOrder, readEach, together } from '../../concurrent.js';
import { isId, nameIn, type Ref } from '../../lookup.js';

interface Source<T> {
  get(id: string, options: CallOptions): Promise<T>;
  list(options: CallOptions): Promise<T[]>;
}

/** The objects that the references mean, each once. However many names there are, the list is read once. */
export async function findEach<T extends { id: string }>(
  source: Source<T>,
  refs: Ref[],
  pick: (items: T[], name: string) => T,
  options: CallOptions | undefined,
): Promise<T[]> {
  const [, found] = await together(options, (options) => {
    const listed = refs.every(isId) ? [] : source.list(options);
    const find = async (ref: Ref): Promise<T> =>
      isId(ref) ? source.get(ref.id, options) : pick(await listed, nameIn(ref));
    return allInOrder([listed, readEach(refs, find)]);
  });
  return [...new Map(found.map((item) => [item.id, item])).values()];
}
