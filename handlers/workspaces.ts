import { z } from 'zod';
import * as grammar from '../grammars/workspaces.js';
import {
  type Context,
  defineHandler,
  defineListing,
  durationParam,
  FusionError,
  hasCode,
  ifExists,
  keywordParam,
  type Reference,
  referenceParam,
  resolveGroup,
  resolveWorkspace,
  type SQLHandler,
} from '../src/fusion/index.js';
import { named, nameParam, requireChange } from './shared.js';

const inGroup = { in_group: referenceParam.nullable() };
const target = { ...inGroup, workspace: referenceParam };

const sizeParam = z
  .string()
  .regex(/^S-\d+$/i, 'expected a size such as S-00, S-1 or S-2')
  .toUpperCase();

const multiplierParam = z.literal([1, 2, 4], 'expected 1, 2 or 4');

const settings = {
  auto_suspend: z
    .object({ after: durationParam, type: keywordParam(['IDLE', 'SCHEDULED', 'DISABLED']) })
    .transform(({ after, type }) => ({ type, afterSeconds: type === 'DISABLED' ? undefined : after }))
    .optional(),
  with_cache_config: multiplierParam.optional(),
  wait_on_active: z.boolean(),
};

async function useWorkspace(
  context: Context,
  wanted: Reference,
  group: Reference | null,
  database?: string,
): Promise<void> {
  const reference = 'name' in wanted && z.guid().safeParse(wanted.name).success ? { id: wanted.name } : wanted;
  const workspace = await resolveWorkspace(context, reference, group);
  const { name, state, endpoint } = workspace;
  if (state !== 'ACTIVE' && state !== 'RESUMED') {
    const advice = state === 'SUSPENDED' ? ' Run RESUME WORKSPACE first.' : '';
    throw new FusionError('FUSION_INVALID_STATE', `Workspace '${name}' is ${state}, not ACTIVE.${advice}`);
  }
  if (!endpoint) throw new FusionError('FUSION_INVALID_STATE', `Workspace '${name}' has no endpoint yet.`);
  try {
    await context.connection.switchTo({ endpoint, database });
  } catch (error) {
    if (!hasCode(error, 'FUSION_NO_DATABASE') || database !== undefined) throw error;
    context.warn(`There is no database connection to move, so '${name}' is only the default for Fusion commands.`);
  }
  context.setWorkspace(workspace);
}

export const workspaceHandlers: SQLHandler[] = [
  defineListing({
    grammar: grammar.SHOW_WORKSPACES,
    params: z.object(inGroup),
    list: async ({ in_group }, context) => (await resolveGroup(context, in_group)).listWorkspaces(),
    columns: {
      Name: (workspace) => workspace.name,
      ID: (workspace) => workspace.id,
      Size: (workspace) => workspace.size,
      State: (workspace) => workspace.state,
    },
    extended: {
      Endpoint: (workspace) => workspace.endpoint,
      CreatedAt: ['DATETIME', (workspace) => workspace.createdAt],
      TerminatedAt: ['DATETIME', (workspace) => workspace.terminatedAt],
    },
  }),

  defineHandler({
    grammar: grammar.CREATE_WORKSPACE,
    params: z.object({
      ...inGroup,
      ...settings,
      if_not_exists: z.boolean(),
      workspace_name: nameParam,
      with_size: sizeParam,
      enable_kai: z.boolean(),
    }),
    async run(params, context) {
      const group = await resolveGroup(context, params.in_group);
      if (params.if_not_exists && named(await group.listWorkspaces(), params.workspace_name).length > 0) return;
      const workspace = await group.createWorkspace({
        name: params.workspace_name,
        size: params.with_size,
        autoSuspend: params.auto_suspend,
        enableKai: params.enable_kai || undefined,
        cacheConfig: params.with_cache_config,
      });
      if (params.wait_on_active) await workspace.waitUntilActive();
    },
  }),

  defineHandler({
    grammar: grammar.ALTER_WORKSPACE,
    params: z.object({
      ...target,
      ...settings,
      with_size: sizeParam.optional(),
      disable_auto_suspend: z.boolean(),
      with_scale_factor: multiplierParam.optional(),
    }),
    async run(params, context) {
      const changes = requireChange({
        size: params.with_size,
        autoSuspend: params.disable_auto_suspend ? { type: 'DISABLED' as const } : params.auto_suspend,
        cacheConfig: params.with_cache_config,
        scaleFactor: params.with_scale_factor,
      });
      const workspace = await resolveWorkspace(context, params.workspace, params.in_group);
      await workspace.update(changes);
      if (params.wait_on_active) await workspace.waitUntilActive({ size: changes.size });
    },
  }),

  defineHandler({
    grammar: grammar.SUSPEND_WORKSPACE,
    params: z.object({ ...target, wait_on_suspended: z.boolean() }),
    async run(params, context) {
      const workspace = await resolveWorkspace(context, params.workspace, params.in_group);
      await workspace.suspend();
      if (params.wait_on_suspended) await workspace.waitUntilSuspended();
    },
  }),

  defineHandler({
    grammar: grammar.RESUME_WORKSPACE,
    params: z.object({ ...target, disable_auto_suspend: z.boolean(), wait_on_resumed: z.boolean() }),
    async run(params, context) {
      const workspace = await resolveWorkspace(context, params.workspace, params.in_group);
      await workspace.resume({ disableAutoSuspend: params.disable_auto_suspend });
      if (params.wait_on_resumed) await workspace.waitUntilActive();
    },
  }),

  defineHandler({
    grammar: grammar.DROP_WORKSPACE,
    params: z.object({ ...target, if_exists: z.boolean(), wait_on_terminated: z.boolean() }),
    destroys: () => ({ message: 'This terminates the workspace.', evident: true }),
    async run(params, context) {
      const workspace = await ifExists(params.if_exists, async () => {
        const found = await resolveWorkspace(context, params.workspace, params.in_group);
        await found.delete();
        return found;
      });
      if (params.wait_on_terminated) await workspace?.waitUntilTerminated();
    },
  }),

  defineHandler({
    grammar: grammar.USE_WORKSPACE,
    params: z.object({
      ...inGroup,
      workspace: z.union([keywordParam(['@@CURRENT']), referenceParam], 'a name or an ID cannot be empty'),
      with_database: nameParam.optional(),
    }),
    async run({ workspace, in_group, with_database: database }, context) {
      if (workspace !== '@@CURRENT') await useWorkspace(context, workspace, in_group, database);
      else if (database !== undefined) await context.connection.switchTo({ database });
    },
  }),
];
