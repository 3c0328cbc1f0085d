import { z } from 'zod';
import { Api, type CallOptions, type Scope } from './api.js';
import type { Backing } from './client-context.js';
import { type Connector, refuseToConnect } from './connector.js';
import { readWaitTimeout } from './consistency/wait.js';
import { invalidValue, quote } from './errors.js';
import { type FileSpace, openSpace } from './files/file-space.js';
import type { Method, Query } from './http/request.js';
import { Transport } from './http/transport.js';
import type { Ref } from './lookup.js';
import { type Cluster, Clusters } from './resources/compute/clusters.js';
import { type Deployment, type StageRef, StageSearch } from './resources/compute/deployments.js';
import { Regions } from './resources/compute/regions.js';
import { type StarterCluster, StarterClusters } from './resources/compute/starter-clusters.js';
import { StarterWorkspaces } from './resources/compute/starter-workspaces.js';
import { WorkspaceGroups } from './resources/compute/workspace-groups.js';
import { type Workspace, Workspaces } from './resources/compute/workspaces.js';
import { PrivateConnections } from './resources/network/private-connections.js';
import { AuditLogs } from './resources/organization/audit-logs.js';
import { Billing } from './resources/organization/billing.js';
import { Metrics } from './resources/organization/metrics.js';
import { CurrentOrganization } from './resources/organization/organization.js';
import { Projects } from './resources/organization/projects.js';
import { Secrets } from './resources/organization/secrets.js';
import { Access } from './resources/people/access.js';
import { Invitations } from './resources/people/invitations.js';
import { Roles } from './resources/people/roles.js';
import { Teams } from './resources/people/teams.js';
import { Users } from './resources/people/users.js';
import { CloudFunctions } from './resources/services/cloud-functions.js';
import { Exports } from './resources/services/exports.js';
import { Jobs } from './resources/services/jobs.js';
import { Models } from './resources/services/models.js';
import { type ManagementOptions, Settings } from './settings.js';

export interface RequestOptions extends CallOptions {
  query?: Query;
  body?: unknown;
}

export function createManagementClient(
  options: ManagementOptions = {},
  connector: Connector = refuseToConnect,
): ManagementClient {
  const settings = new Settings(options);
  const { waitTimeoutMs } = options;
  return new ManagementClient({
    api: new Api(new Transport(settings)),
    connector,
    service: () => settings.url({ method: 'GET', path: '/' }).href,
    waitTimeoutMs: () => readWaitTimeout(waitTimeoutMs),
  });
}

export class ManagementClient {
  readonly organization: CurrentOrganization;
  readonly users: Users;
  readonly teams: Teams;
  readonly projects: Projects;
  readonly invitations: Invitations;
  readonly roles: Roles;
  readonly access: Access;
  readonly metrics: Metrics;
  readonly auditLogs: AuditLogs;
  readonly billing: Billing;
  readonly secrets: Secrets;
  readonly regions: Regions;
  readonly clusters: Clusters;
  readonly starterClusters: StarterClusters;
  readonly workspaceGroups: WorkspaceGroups;
  readonly workspaces: Workspaces;
  readonly starterWorkspaces: StarterWorkspaces;
  readonly privateConnections: PrivateConnections;
  readonly files: Readonly<Record<'personal' | 'shared' | 'models', FileSpace>>;
  readonly jobs: Jobs;
  readonly cloudFunctions: CloudFunctions;
  readonly models: Models;
  readonly exports: Exports;
  readonly #api: Api;
  readonly #backing: Backing;

  constructor(backing: Backing) {
    const { api } = backing;
    this.#api = api;
    this.#backing = backing;
    this.organization = new CurrentOrganization(api);
    this.users = new Users(api);
    this.teams = new Teams(api);
    this.projects = new Projects(api);
    this.invitations = new Invitations(api);
    this.roles = new Roles(api);
    this.access = new Access(api);
    this.metrics = new Metrics(api);
    this.auditLogs = new AuditLogs(api);
    this.billing = new Billing(api);
    this.secrets = new Secrets(api);
    this.regions = new Regions(api);
    this.clusters = new Clusters(backing);
    this.starterClusters = new StarterClusters(backing);
    this.workspaces = new Workspaces(backing, {
      find: (ref, options) => this.workspaceGroups.find(ref, options),
      all: (options) => this.workspaceGroups.all(options),
    });
    this.workspaceGroups = new WorkspaceGroups(backing, this.workspaces);
    this.starterWorkspaces = new StarterWorkspaces(backing);
    this.privateConnections = new PrivateConnections(backing);
    this.files = {
      personal: openSpace(api, 'personal'),
      shared: openSpace(api, 'shared'),
      models: openSpace(api, 'models'),
    };
    this.jobs = new Jobs(api);
    this.cloudFunctions = new CloudFunctions(api);
    this.models = new Models(api);
    this.exports = new Exports(api);
  }

  /** A view that shares this client's sockets. The scope also binds every object that the view returns. */
  scoped(scope: Scope): ManagementClient {
    return new ManagementClient({ ...this.#backing, api: this.#api.with(scope) });
  }

  /** A workspace group or a starter workspace. Without a reference, the one that the environment names. */
  findDeployment(ref?: Ref, options?: CallOptions): Promise<Deployment> {
    return new StageSearch(this, options).deployment(ref);
  }

  /** A cluster or, on a service that lacks v2, the workspace that it is. */
  findCluster(ref: Ref, options?: CallOptions): Promise<Cluster | Workspace> {
    return this.#api.inEitherVersion<Cluster | Workspace>({ name: 'clusters', best: 'v2' }, (version) =>
      version === 'v2' ? this.clusters.find(ref, options) : this.workspaces.find(ref, undefined, options),
    );
  }

  /** A starter, from whichever version of the API the service has. */
  findStarter(ref: Ref, options?: CallOptions): Promise<StarterCluster> {
    return this.#api.inEitherVersion({ name: 'starters' }, (version) =>
      (version === 'v2' ? this.starterClusters : this.starterWorkspaces).find(ref, options),
    );
  }

  /** The Stage of a cluster, a group or a starter. A name that leads to several Stages is refused. */
  async stage(ref?: StageRef, options?: CallOptions): Promise<FileSpace> {
    return (await new StageSearch(this, options).owner(ref)).stage;
  }

  /** Calls a route that has no method here, and resolves with its JSON. A change in a dry run resolves with `{}`. */
  async request(method: Method, path: string, options: RequestOptions = {}): Promise<unknown> {
    if (!path.startsWith('/') || new URL(`http://api${path}`).pathname !== path) {
      throw invalidValue(`The path ${quote(path)} must start with a slash and be percent-encoded, with no query.`);
    }
    const api = this.#api.with(options);
    const request = { path, query: options.query, body: options.body, subject: `resource at ${path}`, isRaw: true };
    if (method === 'GET') return api.read(request, z.unknown());
    return api.change({ method, ...request }, z.unknown(), () => ({}));
  }
}
