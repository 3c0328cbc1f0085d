import { z } from 'zod';
import type { Ref } from '../lookup.js';
import { flag, id, many, optional, state, text, time } from '../schema.js';
import type { RegionCode } from './regions.js';

const EVERYONE = '0.0.0.0/0';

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

export const workspaceGroupData = z
  .object({
    workspaceGroupID: id,
    name: z.string(),
    state,
    regionID: text,
    provider: text,
    regionName: text,
    firewallRanges: many(z.string()),
    allowAllTraffic: flag,
    createdAt: time,
    terminatedAt: time,
    expiresAt: text,
    updateWindow: optional(z.object({ day: z.number(), hour: z.number() })),
    deploymentType: text,
    highAvailabilityTwoZones: flag,
    optInPreviewFeature: flag,
    projectID: text,
    projectName: text,
    outboundAllowList: text,
    smartDRStatus: text,
  })
  .transform(({ workspaceGroupID, regionID, regionName, projectID, ...rest }) => ({
    id: workspaceGroupID,
    ...rest,
    regionId: regionID,
    regionCode: regionName,
    projectId: projectID,
    // The service drops the list when it admits everyone, and an empty list would read as "nobody".
    firewallRanges: rest.allowAllTraffic && rest.firewallRanges.length === 0 ? [EVERYONE] : rest.firewallRanges,
    allowAllTraffic: rest.allowAllTraffic ?? false,
  }));

export type WorkspaceGroupData = z.output<typeof workspaceGroupData>;
