import { configError, readVariable } from '../../../config/environment.js';
import { FusionError, hasCode } from '../../../errors/fusion-error.js';
import type { CallOptions } from '../../api.js';
import { prefetch, together } from '../../concurrent.js';
import { ignoreNotFound, isMissingRoute, ManagementError, notFound, quote } from '../../errors.js';
import { describeRef, isId, nameIn, type Ref, UnknownNameError } from '../../lookup.js';
import type { Cluster, Clusters } from './clusters.js';
import type { StarterCluster, StarterClusters } from './starter-clusters.js';
import type { StarterWorkspace, StarterWorkspaces } from './starter-workspaces.js';
import type { WorkspaceGroup, WorkspaceGroups } from './workspace-groups.js';
import type { Workspaces } from './workspaces.js';

/** What owns a Stage in API v1. */
export type Deployment = WorkspaceGroup | StarterWorkspace;

/**
 * Picks a Stage. `kind` decides if a group and a cluster have the same name. With a group, `clusterId` is one of its
 * clusters, which saves a search on a service that has no groups.
 */
export type StageRef = Ref | (({ name: string } | { id: string }) & { kind: 'group' | 'cluster'; clusterId?: string });

interface Collections {
  workspaceGroups: WorkspaceGroups;
  workspaces: Workspaces;
  starterWorkspaces: StarterWorkspaces;
  clusters: Clusters;
  starterClusters: StarterClusters;
}

type Name = string | { name: string };
type Owner = Deployment | Cluster | StarterCluster;

/** One look-up of a Stage's owner, across both versions of the API or in whichever of them is served. */
export class StageSearch {
  readonly #in: Collections;
  readonly #options: CallOptions | undefined;
  /** The errors of the collections that the service does not offer. */
  readonly #refusals = new Map<keyof Collections, unknown>();
  #answers = 0;
  #advice = '';

  constructor(collections: Collections, options: CallOptions | undefined) {
    this.#in = collections;
    this.#options = options;
  }

  /** Among groups and starter workspaces alone. */
  async deployment(given: Ref | undefined): Promise<Deployment> {
    const ref = given ?? stageInEnvironment();
    if (isId(ref)) return (await this.#inV1(ref)) ?? this.#fail(ref);
    const [group, starter] = await Promise.all([this.#group(ref), this.#starterWorkspace(ref)]);
    if (group && starter) throw ambiguity(ref, { 'workspace group': [group], 'starter workspace': [starter] });
    return group ?? starter ?? this.#fail(ref);
  }

  async owner(given: StageRef | undefined): Promise<Owner> {
    const ref = given ?? stageInEnvironment();
    const { kind, clusterId } =
      typeof ref === 'object' && 'kind' in ref ? ref : { kind: undefined, clusterId: undefined };
    if (isId(ref)) return (await this.#byId(ref, kind, clusterId)) ?? this.#fail(ref);
    const owner = await together(this.#options, (early) => this.#byName(ref, kind, early));
    return owner ?? this.#fail(ref, kind === 'cluster');
  }

  async #byId(ref: { id: string }, kind?: string, clusterId?: string): Promise<Owner | undefined> {
    const owner = await this.#inV1(ref);
    if (owner) return owner;
    if (!this.#lacksV1) return kind === 'group' && !clusterId ? undefined : this.#clusterById(clusterId ?? ref.id);
    const isMember = ({ groupId }: Cluster): boolean => groupId === ref.id.toLowerCase();
    const cluster = await this.#clusterById(clusterId ?? ref.id);
    return cluster ?? (await this.#ask('clusters', () => this.#in.clusters.list(this.#options)))?.find(isMember);
  }

  async #clusterById(id: string): Promise<Owner | undefined> {
    const { clusters, workspaces } = this.#in;
    const cluster = await this.#ask('clusters', () => clusters.find({ id }, this.#options));
    if (!this.#refusals.has('clusters')) return cluster ?? this.#starterCluster({ id });
    // A cluster's ID is a workspace's.
    const workspace = await this.#ask('workspaces', () => workspaces.find({ id }, undefined, this.#options));
    return workspace && this.#group({ id: workspace.groupId });
  }

  async #byName(ref: Name, kind: string | undefined, earlyOptions: CallOptions): Promise<Owner | undefined> {
    if (kind === 'group') {
      const owner = await this.#inV1(ref);
      if (owner || !this.#lacksV1) return owner;
    }
    const isBare = kind === undefined;
    const lookUps = Promise.all([
      isBare ? this.#group(ref) : undefined,
      isBare ? this.#starterWorkspace(ref) : undefined,
      this.#ask('clusters', () => this.#in.clusters.findAll(nameIn(ref), this.#options)),
    ]);
    // A bare name nearly always needs this read too. If not, it is cancelled.
    const early = isBare ? prefetch(this.#in.starterClusters.find(ref, earlyOptions)) : undefined;
    const [group, starterWorkspace, named] = await lookUps;
    // The clusters of a group share its Stage.
    const stages = new Map(named?.map((cluster) => [cluster.groupId ?? cluster.id, cluster]));
    if (group) stages.delete(group.id);
    const clusters = [...stages.values()];
    const mayBeStarter = !starterWorkspace && (isBare || clusters.length === 0);
    const starterCluster = mayBeStarter ? await this.#starterCluster(ref, early) : undefined;
    const owners = [group, ...clusters, starterWorkspace, starterCluster].filter((owner) => owner !== undefined);
    // `find` has advice on a mistyped name, which `findAll` has not.
    if (owners.length === 0 && named && !this.#advice) {
      return this.#ask('clusters', () => this.#in.clusters.find(ref, this.#options));
    }
    if (owners.length < 2) return owners[0];
    throw ambiguity(ref, {
      'workspace group': [group],
      cluster: clusters,
      'starter workspace': [starterWorkspace],
      'starter cluster': [starterCluster],
    });
  }

  get #lacksV1(): boolean {
    return this.#refusals.has('workspaceGroups');
  }

  async #inV1(ref: Ref): Promise<Deployment | undefined> {
    return (await this.#group(ref)) ?? this.#starterWorkspace(ref);
  }

  #group(ref: Ref): Promise<WorkspaceGroup | undefined> {
    return this.#ask('workspaceGroups', () => this.#in.workspaceGroups.find(ref, this.#options));
  }

  #starterWorkspace(ref: Ref): Promise<StarterWorkspace | undefined> {
    return this.#ask('starterWorkspaces', () => this.#in.starterWorkspaces.find(ref, this.#options));
  }

  #starterCluster(ref: Ref, early?: Promise<StarterCluster>): Promise<StarterCluster | undefined> {
    return this.#ask('starterClusters', () => early ?? this.#in.starterClusters.find(ref, this.#options));
  }

  /** Undefined if the object or the collection is missing. Other errors are thrown, since the name may be ambiguous. */
  async #ask<T>(collection: keyof Collections, find: () => Promise<T>): Promise<T | undefined> {
    try {
      const found = await find();
      this.#answers++;
      return found;
    } catch (error) {
      if (isNotOffered(error)) return void this.#refusals.set(collection, error);
      if (error instanceof UnknownNameError) this.#advice ||= error.advice;
      this.#answers++;
      return ignoreNotFound(error);
    }
  }

  #fail(ref: Ref, isCluster = false): never {
    const refusals = [...this.#refusals.values()];
    const refusal = this.#answers === 0 ? refusals[0] : refusals.find((error) => Object(error).status === 403);
    if (refusal) throw refusal;
    const kinds = isCluster || this.#lacksV1 ? 'cluster or starter cluster' : 'workspace group or starter workspace';
    throw notFound(`There is no ${kinds} ${describeRef(ref)}.${this.#advice}`);
  }
}

/** A version may be withdrawn, unknown to a gateway, or closed to this token. */
function isNotOffered(error: unknown): boolean {
  if (!(error instanceof ManagementError) || hasCode(error, 'FUSION_NOT_FOUND')) return false;
  return isMissingRoute(error) || [403, 404, 410].includes(Object(error).status);
}

function stageInEnvironment(): { id: string } {
  const id = readVariable('WORKSPACE_GROUP') ?? readVariable('CLUSTER') ?? readVariable('WORKSPACE');
  if (id) return { id };
  throw configError(
    'No cluster, workspace group or starter was given, and none of SINGLESTOREDB_WORKSPACE, SINGLESTOREDB_WORKSPACE_GROUP and SINGLESTOREDB_CLUSTER is set. In a command, add IN and its name.',
  );
}

function ambiguity(ref: Name, ownersByKind: Record<string, (Owner | undefined)[]>): FusionError {
  const owners = Object.entries(ownersByKind).flatMap(([kind, items]) =>
    items.flatMap((item) => (item ? [`the ${kind} with ID ${item.id}`] : [])),
  );
  const name = quote(nameIn(ref));
  const byGroup = ownersByKind['workspace group']?.[0] ? `, or IN GROUP ${name} for the group` : '';
  const message = `${name} leads to ${owners.length} Stages: those of ${owners.join(' and ')}. Write IN ID and one of these IDs${byGroup}.`;
  return new FusionError('FUSION_AMBIGUOUS_NAME', message);
}
