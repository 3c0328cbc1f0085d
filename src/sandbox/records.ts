/** The organization's objects, spelled as the API sends them. */

export interface Region {
  regionID: string;
  region: string;
  regionName: string;
  provider: string;
  sharedTier: boolean;
}

export interface Group {
  workspaceGroupID: string;
  name: string;
  state: 'PENDING' | 'ACTIVE' | 'TERMINATED';
  createdAt: string;
  terminatedAt?: string;
  regionID: string;
  provider: string;
  regionName: string;
  firewallRanges?: string[];
  allowAllTraffic?: boolean;
  expiresAt?: string;
  updateWindow?: { day: number; hour: number };
  deploymentType: string;
  highAvailabilityTwoZones?: boolean;
  optInPreviewFeature?: boolean;
  projectID?: string;
  projectName?: string;
}

export interface Workspace {
  workspaceID: string;
  workspaceGroupID: string;
  name: string;
  size: string;
  state: 'PENDING' | 'ACTIVE' | 'SUSPENDED' | 'FAILED' | 'TERMINATED';
  createdAt: string;
  terminatedAt?: string;
  lastResumedAt?: string;
  cacheConfig: number;
  scaleFactor: number;
  kaiEnabled: boolean;
  deploymentType: string;
  autoScale?: object;
  autoSuspend?: object;
  scalingProgress?: number;
}

export interface Starter {
  virtualWorkspaceID: string;
  name: string;
  databaseName: string;
  projectID?: string;
  users: Map<string, { userName: string }>;
}

export type JobFailure = 'Failed' | 'Error' | 'Canceled';

export interface Execution {
  executionID: string;
  jobID: string;
  executionNumber: number;
  status: 'Scheduled' | 'Running' | 'Completed' | JobFailure;
  scheduledStartTime: string;
  startedAt: string | null;
  finishedAt: string | null;
  snapshotNotebookPath: string | null;
}

export interface Job {
  jobID: string;
  name: string | null;
  description: string | null;
  enqueuedBy: string;
  createdAt: string;
  terminatedAt: string | null;
  schedule: {
    mode: 'Once' | 'Recurring';
    startAt: string | null;
    executionIntervalInMinutes: number | null;
    cronSpec?: string;
    cronTz?: string;
  };
  targetConfig: { targetType: string } | null;
  executionConfig: { notebookPath: string; createSnapshot: boolean; maxAllowedExecutionDurationInMinutes: number };
  parameters: { name: string; value: string; type: string }[];
  executions: Execution[];
}

export interface InferenceModel {
  serviceID: string;
  projectID: string;
  name: string;
  modelName: string;
  hostingPlatform: string;
  status: 'Active' | 'Initializing' | 'Suspended';
}

export interface Export {
  egressID: string;
  workspaceGroupID: string;
  incremental: boolean;
  status: 'Running' | 'Suspended' | 'Completed';
  statusMsg: string;
}

export interface Project {
  projectID: string;
  name: string;
  createdAt: string;
  edition: string;
}

export interface User {
  userID: string;
  email: string;
  firstName: string;
  lastName: string;
  userKind: 'Standard' | 'ServiceAccount';
}

export interface Team {
  teamID: string;
  name: string;
  description: string;
  createdAt: string;
  userIDs: Set<string>;
  teamIDs: Set<string>;
}

export interface Grant {
  resourceID: string;
  role: string;
  /** A user or a team. */
  holderID: string;
  createdAt: string;
}

export interface Invitation {
  invitationID: string;
  email: string;
  state: 'Pending' | 'Revoked';
  teamIDs: string[];
  createdAt: string;
  actedAt?: string;
}

export interface AuditLog extends Record<string, string | undefined> {
  auditID: string;
  createdAt: string;
}

export interface PrivateConnection extends Record<string, unknown> {
  privateConnectionID: string;
  workspaceGroupID: string;
  workspaceID?: string;
}

export interface CloudFunction extends Record<string, string> {
  serviceID: string;
}
