import { z } from 'zod';
import type { Json } from '../../dry-run.js';
import { defineResource, type ItemOf } from '../../resource.js';
import { flag, id, many, number, object, optional, state, text, time } from '../../schema.js';
import type { DeploymentType } from './workspace-group-data.js';

export interface Capacity {
  /** As in `S-00` or `S-2`. */
  size?: string;
  autoSuspend?: { type: 'IDLE' | 'SCHEDULED' | 'DISABLED'; afterSeconds?: number };
  autoScale?: { maxScaleFactor?: number; sensitivity?: 'LOW' | 'NORMAL' | 'HIGH' };
  /** 1, 2 or 4. */
  cacheConfig?: number;
  /** 1, 2 or 4. */
  scaleFactor?: number;
  enableKai?: boolean;
}

export interface WorkspaceSettings extends Capacity {
  name: string;
}

export interface WorkspaceChanges extends Capacity {
  deploymentType?: DeploymentType;
}

export function workspaceBody({ autoSuspend, ...rest }: WorkspaceSettings | WorkspaceChanges): Json {
  if (!autoSuspend) return rest;
  const suspendAfterSeconds = autoSuspend.type === 'DISABLED' ? undefined : autoSuspend.afterSeconds;
  return { ...rest, autoSuspend: { suspendType: autoSuspend.type, suspendAfterSeconds } };
}

const autoSuspend = object(
  () => ({ suspendType: text, idleAfterSeconds: number, scheduledAfterSeconds: number, scheduledSuspendAt: time }),
  (json) => {
    const type = json.suspendType?.toUpperCase() ?? 'DISABLED';
    const afterSeconds = type === 'SCHEDULED' ? json.scheduledAfterSeconds : json.idleAfterSeconds;
    return { type, afterSeconds, suspendAt: json.scheduledSuspendAt };
  },
);

/** What a cluster's reply shares with a workspace's. */
export const computeFields = () => ({
  name: z.string(),
  endpoint: text,
  createdAt: time,
  terminatedAt: time,
  lastResumedAt: time,
  scalingProgress: number,
  deploymentType: text,
  autoSuspend: optional(autoSuspend),
  autoScale: optional(z.object({ maxScaleFactor: number, sensitivity: text, lastAutoScaledAt: time })),
});

export const WORKSPACES = defineResource({
  kind: 'workspace',
  path: '/workspaces',
  versions: ['v1'],
  idField: 'workspaceID',
  fields: () => ({
    workspaceGroupID: id,
    ...computeFields(),
    size: text,
    state,
    cacheConfig: number,
    scaleFactor: number,
    kaiEnabled: flag,
    resumeAttachments: many(z.object({ database: text, attachment: text, success: flag, error: text })),
  }),
  convert: ({ id, workspaceGroupID, ...rest }) => ({ id, groupId: workspaceGroupID, ...rest }),
});

export type WorkspaceData = ItemOf<typeof WORKSPACES>;
