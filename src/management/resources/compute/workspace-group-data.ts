import { z } from 'zod';
import { EVERYONE } from '../../ip-ranges.js';
import type { Ref } from '../../lookup.js';
import { defineResource, type ItemOf } from '../../resource.js';
import { flag, many, momentOf, optional, state, text, time } from '../../schema.js';
import type { RegionCode } from './regions.js';

export type DeploymentType = 'PRODUCTION' | 'NON-PRODUCTION';

export interface UpdateWindow {
  /** 0 (Sunday) to 6. */
  day: number;
  /** 0 to 23, UTC. */
  hour: number;
}

export interface WorkspaceGroupChanges {
  name?: string;
  firewallRanges?: string[];
  allowAllTraffic?: boolean;
  adminPassword?: string;
  /** A time, or a duration such as `3h30m`. The group is terminated then, with its data. */
  expiresAt?: string | Date;
  updateWindow?: UpdateWindow;
  deploymentType?: DeploymentType;
}

export interface WorkspaceGroupSettings extends WorkspaceGroupChanges {
  name: string;
  region: Ref | RegionCode;
  projectId?: string;
  highAvailabilityTwoZones?: boolean;
  optInPreviewFeature?: boolean;
  backupBucketKMSKeyID?: string;
  dataBucketKMSKeyID?: string;
  smartDR?: boolean;
}

/** What a cluster's reply shares with a group's. */
export const groupFields = () => ({
  provider: text,
  firewallRanges: many(z.string()),
  allowAllTraffic: flag,
  updateWindow: optional(z.object({ day: z.number(), hour: z.number() })),
  optInPreviewFeature: flag,
  projectID: text,
  outboundAllowList: text,
  smartDRStatus: text,
});

interface Firewall {
  firewallRanges: string[];
  allowAllTraffic: boolean;
}

/** When all traffic is allowed the service omits the ranges. An empty list would mean no traffic, so use 0.0.0.0/0. */
export function firewallOf({ firewallRanges = [], allowAllTraffic = false }: Partial<Firewall>): Firewall {
  return {
    firewallRanges: allowAllTraffic && firewallRanges.length === 0 ? [EVERYONE] : firewallRanges,
    allowAllTraffic: allowAllTraffic || firewallRanges.includes(EVERYONE),
  };
}

export const WORKSPACE_GROUPS = defineResource({
  kind: 'workspace group',
  path: '/workspaceGroups',
  versions: ['v1'],
  idField: 'workspaceGroupID',
  fields: () => ({
    name: z.string(),
    state,
    regionID: text,
    regionName: text,
    ...groupFields(),
    createdAt: time,
    terminatedAt: time,
    expiresAt: text,
    deploymentType: text,
    highAvailabilityTwoZones: flag,
    projectName: text,
  }),
  convert: ({ regionID, regionName, projectID, ...rest }) => ({
    ...rest,
    regionId: regionID,
    regionCode: regionName,
    projectId: projectID,
    /** `expiresAt`, where that is a time. */
    expiryTime: momentOf(rest.expiresAt),
    ...firewallOf(rest),
  }),
});

export type WorkspaceGroupData = ItemOf<typeof WORKSPACE_GROUPS>;
