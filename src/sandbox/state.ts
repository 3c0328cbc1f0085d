import { demo } from './demo-ids.js';
import { FileStore, type StoredFile } from './file-store.js';
import { Lag } from './lag.js';
import type * as records from './records.js';
import { Timeline } from './timeline.js';
import type { Version } from './versions.js';

export interface Settings {
  /** The versions of the API to serve. Default: both. */
  versions?: readonly Version[];
  /** Makes v1 as awkward as the service, as v2 always is: stale reads, lagging lists, the creation lock. */
  strict?: boolean;
  /** How long a change of state takes. Default: 50. With `Infinity`, nothing pending ever ends. */
  transitionMs?: number;
  /** How far lists and firewalls trail behind. Default: half of `transitionMs`, and at most 500. */
  lagMs?: number;
  /** Makes a read by ID fall back to the earlier state once, after it has shown a new one. */
  flap?: boolean;
  /** The `host` or `host:port` that active workspaces report. Default: a name under example.test. */
  endpoint?: string | ((workspace: { id: string; name: string; groupId?: string }) => string);
  /** The default page size of audit logs and cloud functions. Default: 100. */
  pageSize?: number;
  /** Whose spelling v1's billing replies follow: the vendor's clients disagree. Default: 'typescript'. */
  billingSpelling?: 'typescript' | 'go' | 'python';
}

function region(regionID: string, provider: string, regionName: string, name: string): records.Region {
  const sharedTier = regionID === demo.regions.usEast || regionID === demo.regions.azure;
  return { regionID, region: name, regionName, provider, sharedTier };
}

export const REGIONS = [
  region(demo.regions.usEast, 'AWS', 'us-east-1', 'US East 1 (N. Virginia)'),
  region(demo.regions.usWest, 'AWS', 'us-west-2', 'US West 2 (Oregon)'),
  region(demo.regions.europe, 'AWS', 'eu-west-1', 'Europe West 1 (Ireland)'),
  region(demo.regions.gcp, 'GCP', 'us-central1', 'US Central 1 (Iowa)'),
  region(demo.regions.azure, 'Azure', 'eastus2', 'East US 2 (Virginia)'),
];

export const CURRENT_USER: Readonly<records.User> = {
  userID: demo.users.admin,
  email: 'admin@example.com',
  firstName: 'Admin',
  lastName: 'Account',
  userKind: 'Standard',
};

/** Declares a table of records by ID, beside its routes. Each sandbox has its own. */
export function table<Item>(): (state: State) => Map<string, Item> {
  const tables = new WeakMap<State, Map<string, Item>>();
  return (state) => {
    const items = tables.get(state) ?? new Map<string, Item>();
    tables.set(state, items);
    return items;
  };
}

/** What one sandbox remembers, apart from the tables that routes declare. */
export class State {
  readonly url: string;
  readonly settings: Settings;
  readonly timeline: Timeline;
  readonly lag: Lag;

  readonly groups = new Map<string, records.Group>();
  readonly workspaces = new Map<string, records.Workspace>();
  readonly starters = new Map<string, records.Starter>();
  readonly jobs = new Map<string, records.Job>();
  readonly models = new Map<string, records.InferenceModel>();
  readonly exports = new Map<string, records.Export>();
  readonly projects = new Map<string, records.Project>();
  readonly users = new Map<string, records.User>([[CURRENT_USER.userID, CURRENT_USER]]);
  readonly teams = new Map<string, records.Team>();
  readonly grants: records.Grant[] = [];
  readonly invitations = new Map<string, records.Invitation>();
  readonly privateConnections = new Map<string, records.PrivateConnection>();
  readonly cloudFunctions = new Map<string, records.CloudFunction>();
  readonly auditLogs: records.AuditLog[] = [];

  readonly spaces = {
    personal: new FileStore('none'),
    shared: new FileStore('none'),
    models: new FileStore('implied'),
  };
  /** By the ID of a live group or starter workspace. */
  readonly stages = new Map<string, FileStore>();
  /** Files by the key in their download URL. */
  readonly downloads = new Map<string, StoredFile>();

  /** Workspaces that have not yet been ACTIVE. */
  readonly neverReady = new Set<records.Workspace>();
  /** Workspaces whose deletion was asked for, whether or not it shows yet. */
  readonly dropped = new Set<records.Workspace>();
  /** The groups of new clusters that still read as closed to everyone. */
  readonly unappliedFirewalls = new Set<records.Group>();

  readonly failingWorkspaces = new Set<string>();
  readonly failingNotebooks = new Map<string, records.JobFailure>();

  constructor(url: string, settings: Settings) {
    this.url = url;
    this.settings = settings;
    this.timeline = new Timeline(settings.transitionMs ?? 50, settings.lagMs);
    this.lag = new Lag(this.timeline, settings.flap);
  }

  get pageSize(): number {
    return this.settings.pageSize ?? 100;
  }

  addGroup(group: records.Group): void {
    this.groups.set(group.workspaceGroupID, group);
    this.stages.set(group.workspaceGroupID, new FileStore('real'));
  }

  addStarter(starter: records.Starter): void {
    this.starters.set(starter.virtualWorkspaceID, starter);
    this.stages.set(starter.virtualWorkspaceID, new FileStore('real'));
  }

  workspacesOf(group: records.Group): records.Workspace[] {
    return [...this.workspaces.values()].filter((workspace) => workspace.workspaceGroupID === group.workspaceGroupID);
  }

  endpointOf(workspace: { id: string; name: string; groupId?: string }): string {
    const { endpoint = `svc-${workspace.id.slice(0, 8)}-dml.example.test` } = this.settings;
    return typeof endpoint === 'function' ? endpoint(workspace) : endpoint;
  }
}
