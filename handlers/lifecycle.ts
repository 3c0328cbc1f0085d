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

type Targeted<Shape extends z.ZodRawShape, Target> = z.output<z.ZodObject<Shape>> &
  Omit<Named, 'target'> & { target: Target };

export interface Family<Item> {
  /** The key of the rule that names the target. */
  noun: 'cluster' | 'workspace';
  /** Further params that help to find it. */
  clauses?: z.ZodRawShape;
  complete: Completers;
  grammars: Record<'suspend' | 'resume' | 'drop' | 'use', string>;
  find(params: Named, context: Context): Promise<Item>;
  assumes?(params: Named, context: Context): AssumedPlace[];
  /** What a drop would destroy. `find` gives nothing for a missing target under IF EXISTS. */
  destroys(find: () => Promise<Item | undefined>, params: Named, context: Context): Promise<Destruction | undefined>;
}

const CURRENT = '@@CURRENT';

export function lifecycleHandlers<Item extends Cluster | Workspace>(family: Family<Item>): SQLHandler[] {
  const { noun, grammars, complete, find, assumes } = family;

  function paramsOf<Shape extends z.ZodRawShape, Target>(
    shape: Shape,
    target: z.ZodType<Target>,
  ): z.ZodType<Targeted<Shape, Target>> {
    const schema = z.object({ ...family.clauses, ...shape, [noun]: target });
    return schema.transform(
      (params) => ({ ...params, target: Reflect.get(params, noun) }) as unknown as Targeted<Shape, Target>,
    );
  }

  return [
    defineHandler({
      grammar: grammars.suspend,
      complete,
      params: paramsOf({ wait_on_suspended: z.boolean() }, referenceParam),
      assumes,
      async run(params, context) {
        const item = await find(params, context);
        await item.suspend();
        if (params.wait_on_suspended) await item.waitUntilSuspended();
      },
    }),

    defineHandler({
      grammar: grammars.resume,
      complete,
      params: paramsOf({ disable_auto_suspend: z.boolean(), wait_on_resumed: z.boolean() }, referenceParam),
      assumes,
      async run(params, context) {
        const item = await find(params, context);
        await item.resume({ disableAutoSuspend: params.disable_auto_suspend });
        if (params.wait_on_resumed) await item.waitUntilActive();
      },
    }),

    defineHandler({
      grammar: grammars.drop,
      deletes: true,
      complete,
      params: paramsOf({ if_exists: z.boolean(), wait_on_terminated: z.boolean() }, referenceParam),
      destroys: (params, context) =>
        family.destroys(() => ifExists(params.if_exists, () => find(params, context)), params, context),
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

    defineHandler({
      grammar: grammars.use,
      movesSession: true,
      complete,
      params: paramsOf(
        { with_database: nameParam.optional() },
        z.union([keywordParam([CURRENT]), referenceParam], 'a name or an ID cannot be empty'),
      ),
      assumes: ({ target, in_group }, context) =>
        (target !== CURRENT && assumes?.({ target, in_group }, context)) || [],
      async run({ target, in_group, with_database: database }, context) {
        if (target === CURRENT) return database === undefined ? undefined : context.connection.switchTo({ database });
        const reference = 'name' in target && z.guid().safeParse(target.name).success ? { id: target.name } : target;
        const found = await find({ target: reference, in_group }, context);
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
