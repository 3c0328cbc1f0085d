// The commands that differ between a cluster and a workspace only in how their target is found.
import { z } from 'zod';
import {
  type AssumedPlace,
  type Completers,
  type Context,
  type Destruction,
  defineHandler,
  FusionError,
  hasCode,
  ifExists,
  keywordParam,
  type Reference,
  referenceParam,
  type SQLHandler,
} from '../src/engine/index.js';
import type { Cluster, Workspace } from '../src/management/index.js';
import { nameParam } from './shared.js';

interface Named {
  target: Reference;
  in_group?: Reference | null;
}

/** The params of one of these commands. The family's `noun` is the key that holds the target. */
type Targeted<Flag extends string, Target = Reference> = Record<Family<never>['noun'], Target> &
  Omit<Named, 'target'> &
  Record<Flag, boolean>;

export interface Family<Item> {
  /** The key of the rule that names the target. */
  noun: 'cluster' | 'workspace';
  /** Further params that help to find it. */
  clauses?: { in_group: z.ZodType<Reference | null> };
  complete: Completers;
  grammars: Record<'suspend' | 'resume' | 'drop' | 'use', string>;
  find(params: Named, context: Context): Promise<Item>;
  assumes?(params: Named, context: Context): AssumedPlace[];
  /** What a drop would destroy. `find` gives nothing for a missing target under IF EXISTS. */
  destroys(find: () => Promise<Item | undefined>, params: Named, context: Context): Promise<Destruction | undefined>;
}

const CURRENT = '@@CURRENT';

export function lifecycleHandlers<Item extends Cluster | Workspace>(family: Family<Item>): SQLHandler[] {
  const { noun, grammars, complete } = family;
  const schemas = { ...family.clauses, [noun]: referenceParam };
  const named = (params: Targeted<never>): Named => ({ target: params[noun], in_group: params.in_group });
  const find = (params: Targeted<never>, context: Context): Promise<Item> => family.find(named(params), context);
  const assumes = (params: Targeted<never>, context: Context): AssumedPlace[] =>
    family.assumes?.(named(params), context) ?? [];

  return [
    defineHandler<Targeted<'wait_on_suspended'>>({
      grammar: grammars.suspend,
      complete,
      params: schemas,
      assumes,
      async run(params, context) {
        const item = await find(params, context);
        await item.suspend();
        if (params.wait_on_suspended) await item.waitUntilSuspended();
      },
    }),

    defineHandler<Targeted<'disable_auto_suspend' | 'wait_on_resumed'>>({
      grammar: grammars.resume,
      complete,
      params: schemas,
      assumes,
      async run(params, context) {
        const item = await find(params, context);
        await item.resume({ disableAutoSuspend: params.disable_auto_suspend });
        if (params.wait_on_resumed) await item.waitUntilActive();
      },
    }),

    defineHandler<Targeted<'if_exists' | 'wait_on_terminated'>>({
      grammar: grammars.drop,
      deletes: true,
      complete,
      params: schemas,
      destroys: (params, context) =>
        family.destroys(() => ifExists(params.if_exists, () => find(params, context)), named(params), context),
      assumes,
      async run(params, context) {
        const item = await ifExists(params.if_exists, async () => {
          const found = await find(params, context);
          await found.delete();
          return found;
        });
        if (params.wait_on_terminated) await item?.waitUntilTerminated();
      },
    }),

    defineHandler<Targeted<never, Reference | typeof CURRENT> & { with_database?: string }>({
      grammar: grammars.use,
      movesSession: true,
      complete,
      params: {
        ...family.clauses,
        with_database: nameParam.optional(),
        [noun]: z.union([keywordParam([CURRENT]), referenceParam], 'a name or an ID cannot be empty'),
      },
      assumes: ({ [noun]: target, in_group }, context) =>
        (target !== CURRENT && family.assumes?.({ target, in_group }, context)) || [],
      async run({ [noun]: target, in_group, with_database: database }, context) {
        if (target === CURRENT) return database === undefined ? undefined : context.connection.switchTo({ database });
        const reference = 'name' in target && z.guid().safeParse(target.name).success ? { id: target.name } : target;
        const found = await family.find({ target: reference, in_group }, context);
        // Just after a wait, a read may fall back to the earlier state once.
        await enter(context, noun, found.state === 'ACTIVE' ? found : await found.refresh(), database);
      },
    }),
  ];
}

async function enter(context: Context, noun: string, item: Cluster | Workspace, database?: string): Promise<void> {
  const { id, name, state, endpoint, groupId = id } = item;
  const title = `${noun.replace(/^./, (initial) => initial.toUpperCase())} '${name}'`;
  if (state !== 'ACTIVE' && state !== 'RESUMED') {
    const advice = state === 'SUSPENDED' ? ` Run RESUME ${noun.toUpperCase()} first.` : '';
    throw new FusionError('FUSION_INVALID_STATE', `${title} is ${state}, not ACTIVE.${advice}`);
  }
  if (!endpoint) throw new FusionError('FUSION_INVALID_STATE', `${title} has no endpoint yet.`);
  try {
    await context.connection.switchTo({ endpoint, database });
  } catch (error) {
    if (!hasCode(error, 'FUSION_NO_DATABASE') || database !== undefined) throw error;
    context.warn(`There is no database connection to move, so '${name}' is only the default for Fusion commands.`);
  }
  context.setWorkspace({ id, name, groupId });
}
