import { FusionError, hasCode } from '../../../errors/fusion-error.js';
import type { Api, CallOptions } from '../../api.js';
import { together } from '../../concurrent.js';
import { ignoreNotFound, quote } from '../../errors.js';
import { type Findable, isTerminated } from '../../lookup.js';

const GROUPS_AT_ONCE = 8;

/** What workspaces need to know of their groups. */
export interface Group extends Findable {
  refresh(options?: CallOptions): Promise<Findable>;
}

/**
 * What `read` gives for each group, in the groups' order. It is all or nothing: only a group that has been deleted since
 * it was listed is left out.
 */
export async function readEachGroup<Item>(
  caller: Api,
  groups: Group[],
  read: (api: Api, group: Group) => Promise<Item[]>,
): Promise<Item[]> {
  const found: Item[][] = [];
  const queue = groups.entries();

  async function work(api: Api): Promise<void> {
    for (const [index, group] of queue) {
      try {
        found[index] = await read(api, group).catch(async (error) => {
          if (!hasCode(error, 'FUSION_NOT_FOUND')) throw error;
          const current = await group.refresh({ signal: api.signal }).catch(ignoreNotFound);
          if (!current || isTerminated(current)) return [];
          // Not FUSION_NOT_FOUND, which IF EXISTS would ignore.
          throw new FusionError('FUSION_API_ERROR', 'The service shows the group, but finds no list for it.');
        });
      } catch (error) {
        throw naming(group, error);
      }
    }
  }

  await together({}, (scope) => {
    const api = caller.with(scope);
    return Promise.all(Array.from({ length: GROUPS_AT_ONCE }, () => work(api)));
  });
  return found.flat();
}

function naming({ id, name }: Group, error: unknown): unknown {
  if (!(error instanceof FusionError) || error.code === 'FUSION_CANCELLED') return error;
  const message = `Cannot read the workspaces of group ${quote(name)} (ID ${id}). ${error.message}`;
  return Object.assign(error, { message, sqlMessage: message });
}
