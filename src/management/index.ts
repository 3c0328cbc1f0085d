export type { CallOptions, Progress, Scope } from './api.js';
export { createManagementClient, type ManagementClient, type RequestOptions } from './client.js';
export { DryRun, type PlannedRequest } from './dry-run.js';
export { isMissingRoute, ManagementError } from './errors.js';
export type { FileEntry } from './files/entries.js';
export type { Download, FileSpace, OverwriteOptions, RecursiveOptions } from './files/file-space.js';
export { folderPath } from './files/paths.js';
export type { UploadSource } from './files/upload-body.js';
export { hasHostBits, toCidr } from './ip-ranges.js';
export type { Ref } from './lookup.js';
export { type AccessResource, type Grant, type RoleChange, roleAsIn } from './resources/access.js';
export type { AuditLog, AuditLogFilter } from './resources/audit-logs.js';
export type { Usage, UsageQuery } from './resources/billing.js';
export type { CloudFunction } from './resources/cloud-functions.js';
export type { ClusterChanges, ClusterSettings } from './resources/cluster-data.js';
export type { Cluster, CreatedCluster } from './resources/clusters.js';
export type { Deployment, StageRef } from './resources/deployments.js';
export type { FindAllOptions } from './resources/directory.js';
export type {
  ColumnTransform,
  ExportDestination,
  ExportSettings,
  ServiceAccess,
  SortKey,
} from './resources/export-request.js';
export type { ExportOptions, ExportStatus } from './resources/exports.js';
export type { FirewallPreview } from './resources/firewall.js';
export type { FirewallChanges, FirewallEdit } from './resources/firewall-edits.js';
export type { Invitation } from './resources/invitations.js';
export type { JobExecution, JobParameter, JobRuntime } from './resources/job-data.js';
export { type JobRun, type JobSchedule, type JobTarget, toJobParameter } from './resources/job-request.js';
export type { ExecutionRange, Job } from './resources/jobs.js';
export type { ActiveOptions } from './resources/lifecycle.js';
export type { Model, ModelStatus } from './resources/models.js';
export type { MetricSample } from './resources/open-metrics.js';
export type { Organization } from './resources/organization.js';
export type { PrivateConnection, PrivateConnectionSettings } from './resources/private-connections.js';
export type { Project } from './resources/projects.js';
export type { CodedRegion, Region, RegionCode } from './resources/regions.js';
export type { Role } from './resources/roles.js';
export type { Secret } from './resources/secrets.js';
export type { StarterCluster, StarterClusterSettings } from './resources/starter-clusters.js';
export type { StarterWorkspace, StarterWorkspaceSettings } from './resources/starter-workspaces.js';
export type { StarterUser } from './resources/starters.js';
export type { Identity, Team, TeamChanges, TeamMembers } from './resources/teams.js';
export type { User } from './resources/users.js';
export type { WorkspaceChanges, WorkspaceSettings } from './resources/workspace-data.js';
export type { UpdateWindow, WorkspaceGroupChanges, WorkspaceGroupSettings } from './resources/workspace-group-data.js';
export type { CreatedWorkspaceGroup, WorkspaceGroup } from './resources/workspace-groups.js';
export type { GroupedWorkspace, ListOptions, Workspace } from './resources/workspaces.js';
export type { ManagementOptions } from './settings.js';
export type { WaitOptions } from './wait.js';
