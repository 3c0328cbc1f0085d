import { configError, readVariable } from '../../config/environment.js';
import type { CallOptions } from '../api.js';
import { ignoreNotFound, notFound } from '../errors.js';
import { describeRef, type Ref, UnknownNameError } from '../lookup.js';
import type { StarterWorkspace, StarterWorkspaces } from './starter-workspaces.js';
import type { WorkspaceGroup, WorkspaceGroups } from './workspace-groups.js';

/** What owns a Stage. */
export type Deployment = WorkspaceGroup | StarterWorkspace;

export async function findDeployment(
  groups: WorkspaceGroups,
  starters: StarterWorkspaces,
  ref: Ref | undefined,
  options: CallOptions | undefined,
): Promise<Deployment> {
  if (ref === undefined) {
    if (readVariable('WORKSPACE_GROUP')) return groups.find(undefined, options);
    const starterId = readVariable('CLUSTER');
    if (starterId) return starters.get(starterId, options);
    throw configError(
      'No workspace group or starter workspace was given, and neither SINGLESTOREDB_WORKSPACE_GROUP nor SINGLESTOREDB_CLUSTER is set. In a command, add IN and its name.',
    );
  }
  let advice = '';
  const keepAdvice = (error: unknown): undefined => {
    if (error instanceof UnknownNameError) advice ||= error.advice;
    return ignoreNotFound(error);
  };
  const deployment =
    (await groups.find(ref, options).catch(keepAdvice)) ?? (await starters.find(ref, options).catch(keepAdvice));
  if (!deployment) throw notFound(`There is no workspace group or starter workspace ${describeRef(ref)}.${advice}`);
  return deployment;
}
