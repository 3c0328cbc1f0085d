import { readVariable } from '../../config/environment.js';
import { hasCode } from '../../errors/fusion-error.js';
import type { Cluster, FileSpace, Workspace, WorkspaceGroup } from '../../management/index.js';
import type { Context } from './registry.js';

export type Reference = { id: string } | { name: string };

/** Null or undefined when the statement has no such clause. */
type Clause = Reference | null | undefined;

/** The group of a statement that names none: that of the current workspace, else the environment's, if there is one. */
export function defaultGroup({ workspace }: Pick<Context, 'workspace'>): { id: string } | undefined {
  const id = workspace?.groupId ?? readVariable('WORKSPACE_GROUP');
  return id ? { id } : undefined;
}

/** The group that is named, else that of the current workspace, else the environment's. */
export function resolveGroup(context: Context, group?: Clause): Promise<WorkspaceGroup> {
  return context.management.workspaceGroups.find(group ?? defaultGroup(context));
}

/**
 * The workspace that is named, else the current one, else the environment's. A name is looked up in the group as
 * `resolveGroup` finds it, or with no default group, in all of them. An ID needs no group, but must belong to one that
 * is given.
 */
export function resolveWorkspace(context: Context, workspace?: Clause, group?: Clause): Promise<Workspace> {
  const wanted = workspace ?? (context.workspace && { id: context.workspace.id });
  const within = group ?? (wanted && 'name' in wanted ? defaultGroup(context) : undefined);
  return context.management.workspaces.find(wanted, within);
}

/** The cluster that is named, else the current cluster or workspace, else the environment's. */
export function resolveCluster(context: Context, cluster?: Clause): Promise<Cluster> {
  return context.management.clusters.find(cluster ?? (context.workspace && { id: context.workspace.id }));
}

/** The Stage of the cluster, group or starter that is named, else of the current one, else of the environment's. */
export function resolveStage({ management, workspace }: Context, deployment?: Clause): Promise<FileSpace> {
  return management.stage(
    deployment ?? (workspace && { kind: 'group', id: workspace.groupId, clusterId: workspace.id }),
  );
}

/** For IF EXISTS: when `allowed`, an object that is not found gives undefined. Every other error stands. */
export async function ifExists<Found>(allowed: boolean, find: () => Promise<Found>): Promise<Found | undefined> {
  try {
    return await find();
  } catch (error) {
    if (allowed && hasCode(error, 'FUSION_NOT_FOUND')) return undefined;
    throw error;
  }
}
