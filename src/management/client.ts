import { z } from 'zod';
import { Api, type CallOptions, type Scope } from './api.js';
import type { ClientContext } from './client-context.js';
import { type Connector, refuseToConnect } from './connector.js';
import { readWaitTimeout } from './consistency/wait.js';
import { invalidValue, quote } from './errors.js';
import { type FileSpace, FileSpaces } from './files/file-space.js';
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
    service: () => settings.url({ path: '/' }).href,
    waitTimeoutMs: () => readWaitTimeout(waitTimeoutMs),
  });
}

/** The client's members. */
const RESOURCES = {
  organization: CurrentOrganization,
  users: Users,
  teams: Teams,
  projects: Projects,
  invitations: Invitations,
  roles: Roles,
  access: Access,
  metrics: Metrics,
  auditLogs: AuditLogs,
  billing: Billing,
  secrets: Secrets,
  regions: Regions,
  clusters: Clusters,
  starterClusters: StarterClusters,
  workspaceGroups: WorkspaceGroups,
  workspaces: Workspaces,
  starterWorkspaces: StarterWorkspaces,
  privateConnections: PrivateConnections,
  files: FileSpaces,
  jobs: Jobs,
  cloudFunctions: CloudFunctions,
  models: Models,
  exports: Exports,
};

type Resources = { readonly [Name in keyof typeof RESOURCES]: InstanceType<(typeof RESOURCES)[Name]> };

export interface ManagementClient extends Resources {}

// biome-ignore lint/suspicious/noUnsafeDeclarationMerging: the constructor defines every member of the interface
export class ManagementClient {
  readonly #context: ClientContext;

  /** Each command gets a view of the client and uses few of its members, so a view makes them on first use. */
  constructor(context: ClientContext, isView = false) {
    this.#context = context;
    for (const [name, Member] of Object.entries(RESOURCES)) {
      const make = (): unknown => new Member(context, this);
      if (isView) defineLazily(this, name, make);
      else Reflect.set(this, name, make());
    }
  }

  /** A view that shares this client's sockets. The scope also applies to every object that the view returns. */
  scoped(scope: Scope): ManagementClient {
    return new ManagementClient({ ...this.#context, api: this.#context.api.with(scope) }, true);
  }

  /** A workspace group or a starter workspace. Without a reference, the one that the environment names. */
  findDeployment(ref?: Ref, options?: CallOptions): Promise<Deployment> {
    return new StageSearch(this, options).deployment(ref);
  }

  /** A cluster. On a service without v2, the same thing as a workspace. */
  findCluster(ref: Ref, options?: CallOptions): Promise<Cluster | Workspace> {
    return this.#context.api.inEitherVersion<Cluster | Workspace>({ name: 'clusters', best: 'v2' }, (version) =>
      version === 'v2' ? this.clusters.find(ref, options) : this.workspaces.find(ref, undefined, options),
    );
  }

  /** A starter, from whichever version of the API the service has. */
  findStarter(ref: Ref, options?: CallOptions): Promise<StarterCluster> {
    return this.#context.api.inEitherVersion({ name: 'starters' }, (version) =>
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
    const api = this.#context.api.with(options);
    const request = { path, query: options.query, body: options.body, subject: `resource at ${path}`, family: null };
    if (method === 'GET') return api.read(request, z.unknown());
    return api.change({ method, ...request }, z.unknown(), () => ({}));
  }
}

/** An assignment makes a plain property of the object that it is made to, as it would without the getter. */
function defineLazily(owner: object, name: string, make: () => unknown): void {
  let made: unknown;
  Object.defineProperty(owner, name, {
    enumerable: true,
    configurable: true,
    get: () => (made ??= make()),
    set(value: unknown) {
      Object.defineProperty(this, name, { value, writable: true, enumerable: true, configurable: true });
    },
  });
}
