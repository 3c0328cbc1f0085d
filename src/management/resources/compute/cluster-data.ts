import { z } from 'zod';
import type { Json } from '../../dry-run.js';
import { defineResource, type ItemOf } from '../../resource.js';
import { flag, number, optional, text, time } from '../../schema.js';
import { type Capacity, computeFields } from './workspace-data.js';
import { type DeploymentType, firewallOf, groupFields, type UpdateWindow } from './workspace-group-data.js';

export interface ClusterChanges extends Capacity {
  firewallRanges?: string[];
  allowAllTraffic?: boolean;
  deploymentType?: DeploymentType;
  /** A time, or a duration such as `3h30m`. The service is known to ignore it in an update. */
  expiresAt?: string | Date;
  /** The service is known to ignore it, and assigns one itself. */
  updateWindow?: UpdateWindow;
}

export interface ClusterSettings extends ClusterChanges {
  /** 1 to 32 of `a-z`, `0-9` and `-`, with no hyphen at either end. */
  name: string;
  /** A display name or a code of one of `regions.listCodes()`. */
  region: string;
  /** Needed where several providers have a region of that name. */
  provider?: string;
  /** Default: the project of the cluster in SINGLESTOREDB_WORKSPACE, else the organization's only one. */
  projectId?: string;
  multiAZ?: boolean;
  optInPreviewFeature?: boolean;
}

export function clusterBody(changes: ClusterChanges): Json {
  const { size, scaleFactor, cacheConfig, enableKai, autoSuspend, ...rest } = changes;
  const hasSize = [size, scaleFactor, cacheConfig].some((value) => value !== undefined);
  return {
    ...rest,
    sizeConfig: hasSize ? { size, scaleFactor, cacheConfig } : undefined,
    kai: enableKai,
    autoSuspend: autoSuspend && {
      suspendType: autoSuspend.type,
      idleAfterSeconds: autoSuspend.type === 'IDLE' ? autoSuspend.afterSeconds : undefined,
      scheduledAfterSeconds: autoSuspend.type === 'SCHEDULED' ? autoSuspend.afterSeconds : undefined,
    },
  };
}

export const CLUSTERS = defineResource({
  kind: 'cluster',
  path: '/clusters',
  versions: ['v2'],
  idField: 'clusterID',
  fields: () => ({
    groupID: text,
    ...computeFields(),
    ...groupFields(),
    // The service promises no more than a name and a project.
    state: text,
    region: text,
    sizeConfig: optional(z.object({ size: text, scaleFactor: number, cacheConfig: number })),
    kai: flag,
    multiAZ: flag,
    expiresAt: time,
  }),
  convert: ({ id, groupID, projectID, state, region, sizeConfig, kai, ...rest }) => ({
    id,
    groupId: groupID,
    projectId: projectID,
    ...rest,
    state: state?.toUpperCase() ?? 'UNKNOWN',
    regionCode: region,
    size: sizeConfig?.size,
    scaleFactor: sizeConfig?.scaleFactor,
    cacheConfig: sizeConfig?.cacheConfig,
    kaiEnabled: kai,
    ...firewallOf(rest),
  }),
});

export type ClusterData = ItemOf<typeof CLUSTERS>;
