export type { CallOptions, Progress, Scope } from './api.js';
export { createManagementClient, type ManagementClient, type RequestOptions } from './client.js';
export { prefetch, readEach } from './concurrent.js';
export type { ActiveOptions } from './consistency/lifecycle.js';
export type { FindAllOptions } from './consistency/name-resolver.js';
export type { WaitOptions } from './consistency/wait.js';
export { DryRun, type PlannedRequest } from './dry-run.js';
export { isMissingRoute, ManagementError } from './errors.js';
export type { FileEntry } from './files/entries.js';
export type { Download, FileSpace, FileSpaces, OverwriteOptions, RecursiveOptions } from './files/file-space.js';
export { folderPath } from './files/paths.js';
export type { UploadSource } from './files/upload-body.js';
export { hasHostBits, toCidr } from './ip-ranges.js';
export type { Ref } from './lookup.js';
export type { ClusterChanges, ClusterSettings } from './resources/compute/cluster-data.js';
export type { Cluster, CreatedCluster } from './resources/compute/clusters.js';
export type { Deployment, StageRef } from './resources/compute/deployments.js';
export type { CodedRegion, Region, RegionCode } from './resources/compute/regions.js';
export type { StarterCluster, StarterClusterSettings } from './resources/compute/starter-clusters.js';
export type { StarterWorkspace, StarterWorkspaceSettings } from './resources/compute/starter-workspaces.js';
export type { StarterUser } from './resources/compute/starters.js';
export type { WorkspaceChanges, WorkspaceSettings } from './resources/compute/workspace-data.js';
export type {
  UpdateWindow,
  WorkspaceGroupChanges,
  WorkspaceGroupSettings,
} from './resources/compute/workspace-group-data.js';
export type { CreatedWorkspaceGroup, WorkspaceGroup } from './resources/compute/workspace-groups.js';
export type { GroupedWorkspace, ListOptions, Workspace } from './resources/compute/workspaces.js';
export type { FirewallPreview } from './resources/network/firewall.js';
export type { FirewallChanges, FirewallEdit } from './resources/network/firewall-edits.js';
export type { PrivateConnection, PrivateConnectionSettings } from './resources/network/private-connections.js';
export type { AuditLog, AuditLogFilter } from './resources/organization/audit-logs.js';
export type { Usage, UsageQuery } from './resources/organization/billing.js';
export type { MetricSample } from './resources/organization/open-metrics.js';
export type { Organization } from './resources/organization/organization.js';
export type { Project } from './resources/organization/projects.js';
export type { Secret } from './resources/organization/secrets.js';
export { type AccessResource, type Grant, type RoleChange, roleAsIn } from './resources/people/access.js';
export type { Invitation } from './resources/people/invitations.js';
export type { Role } from './resources/people/roles.js';
export type { Identity, Team, TeamChanges, TeamMembers } from './resources/people/teams.js';
export type { User } from './resources/people/users.js';
export type { CloudFunction } from './resources/services/cloud-functions.js';
export type {
  ColumnTransform,
  ExportDestination,
  ExportSettings,
  ServiceAccess,
  SortKey,
} from './resources/services/export-request.js';
export type { ExportOptions, ExportStatus } from './resources/services/exports.js';
export type { JobExecution, JobParameter, JobRuntime } from './resources/services/job-data.js';
export { type JobRun, type JobSchedule, type JobTarget, toJobParameter } from './resources/services/job-request.js';
export type { ExecutionRange, Job } from './resources/services/jobs.js';
export type { Model, ModelStatus } from './resources/services/models.js';
export type { ManagementOptions } from './settings.js';
