import * as grammar from '../grammars/workspaces.js';
import {
  type Context,
  defaultGroup,
  defineHandler,
  defineListing,
  type Reference,
  referenceParam,
  resolveGroup,
  resolveWorkspace,
  type SQLHandler,
} from '../src/engine/index.js';
import { prefetch, type Workspace } from '../src/management/index.js';
import * as completions from './completions.js';
import { createOnce, waitForExisting } from './creation.js';
import { lifecycleHandlers } from './lifecycle.js';
import { assumeGroup, namesInGroup } from './places.js';
import { computeClauses, computeColumns, computeSettings, multiplierParam } from './settings.js';
import { nameParam, requireChange } from './shared.js';

const inGroup = { in_group: referenceParam.nullable() };

type Listed = Workspace & { groupName?: string };

function spansGroups(params: { in_group: Reference | null; in_all_groups: boolean }, context: Context): boolean {
  return params.in_all_groups || (!params.in_group && !defaultGroup(context));
}

export const workspaceHandlers: SQLHandler[] = [
  defineListing({
    grammar: grammar.SHOW_WORKSPACES,
    complete: completions.groups,
    params: { ...inGroup },
    async list(params, context): Promise<Listed[]> {
      if (spansGroups(params, context)) return context.management.workspaces.listAll();
      const given = params.in_group ?? defaultGroup(context);
      const id = given && 'id' in given ? given.id : undefined;
      const early = id ? prefetch(context.management.workspaces.list(id)) : [];
      const group = await resolveGroup(context, given);
      const workspaces = await (group.id === id ? early : group.listWorkspaces());
      return workspaces.map((workspace) => ({ ...workspace, groupName: group.name }));
    },
    columns: {
      Name: (workspace) => workspace.name,
      ID: (workspace) => workspace.id,
      Size: ['SIZE', (workspace) => workspace.size],
      State: (workspace) => workspace.state,
    },
    extended: {
      Endpoint: (workspace) => workspace.endpoint,
      CreatedAt: ['DATETIME', (workspace) => workspace.createdAt],
      TerminatedAt: ['DATETIME', (workspace) => workspace.terminatedAt],
      ...computeColumns,
    },
    conditional: {
      clause: 'IN ALL GROUPS',
      when: spansGroups,
      columns: { GroupName: (workspace) => workspace.groupName, GroupID: (workspace) => workspace.groupId },
    },
    names: namesInGroup,
  }),

  defineHandler({
    grammar: grammar.CREATE_WORKSPACE,
    complete: { ...completions.groups, ...completions.sizes },
    params: { ...computeClauses, ...inGroup, workspace_name: nameParam },
    assumes: ({ workspace_name: name, in_group }, context) =>
      assumeGroup(context, { name }, in_group, () => 'Name the group with IN GROUP.'),
    async run(params, context) {
      const group = await resolveGroup(context, params.in_group);
      const name = params.workspace_name;
      const { created, existing } = await createOnce({
        ifNotExists: params.if_not_exists,
        findAll: (options) => context.management.workspaces.findAll(group.id, name, options),
        create: () => group.createWorkspace({ name, ...computeSettings(params) }),
      });
      if (params.wait_on_active) await (created?.waitUntilActive() ?? waitForExisting(existing));
    },
  }),

  defineHandler({
    grammar: grammar.ALTER_WORKSPACE,
    complete: { ...completions.workspaces, ...completions.sizes },
    params: { ...computeClauses, ...inGroup, workspace: referenceParam, with_scale_factor: multiplierParam.optional() },
    assumes: ({ workspace, in_group }, context) => assumeGroup(context, workspace, in_group),
    async run(params, context) {
      const changes = requireChange({ ...computeSettings(params), scaleFactor: params.with_scale_factor });
      const workspace = await resolveWorkspace(context, params.workspace, params.in_group);
      await workspace.update(changes);
      if (params.wait_on_active) await workspace.waitUntilActive();
    },
  }),

  ...lifecycleHandlers({
    noun: 'workspace',
    clauses: inGroup,
    complete: completions.workspaces,
    grammars: {
      suspend: grammar.SUSPEND_WORKSPACE,
      resume: grammar.RESUME_WORKSPACE,
      drop: grammar.DROP_WORKSPACE,
      use: grammar.USE_WORKSPACE,
    },
    find: ({ target, in_group }, context) => resolveWorkspace(context, target, in_group),
    assumes: ({ target, in_group }, context) => assumeGroup(context, target, in_group),
    async destroys(find, { target, in_group }, context) {
      const isPlaced = 'id' in target || in_group || defaultGroup(context);
      if (isPlaced) return { message: 'This terminates the workspace.', evident: true };
      const found: Listed | undefined = await find();
      return found && { message: `This terminates the workspace in group '${found.groupName}'.` };
    },
  }),
];
