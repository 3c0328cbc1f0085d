import { readdir } from 'node:fs/promises';
import { readVariable } from '../../../config/environment.js';
import type { Reference } from '../../../engine/define/resolve.js';
import { messageOf } from '../../../errors/fusion-error.js';
import type { CodedRegion, ManagementClient } from '../../../management/index.js';
import { quoteName } from '../../../sql/text.js';
import { expandHome } from '../../files.js';
import type { Shell } from '../shell.js';
import type { NamedKind, NameSource } from './context-types.js';

export interface Lookup {
  names: string[];
  /** Set until the answer is in. */
  loading?: Promise<void>;
  failure?: string;
}

interface Named {
  id: string;
  name: string;
}

/** What any of the requests gave. The service may lack one version of the API. */
async function gather<Item>(requests: Promise<Item[]>[]): Promise<Item[]> {
  const outcomes = await Promise.allSettled(requests);
  const [first] = outcomes;
  if (first?.status === 'rejected' && outcomes.every(({ status }) => status === 'rejected')) throw first.reason;
  return outcomes.flatMap((outcome) => (outcome.status === 'fulfilled' ? outcome.value : []));
}

function byCode(regions: CodedRegion[]): Named[] {
  return regions.map(({ code, name }) => ({ id: code, name }));
}

function byEmail(people: { id?: string; email?: string }[]): Named[] {
  return people.flatMap(({ id, email }) => (id && email ? { id, name: email } : []));
}

const LISTS: Record<NamedKind, (api: ManagementClient) => Promise<Named[]>> = {
  cluster: (api) => api.clusters.list(),
  'cluster-region': async (api) => byCode(await api.regions.listCodes()),
  'starter-cluster': (api) => api.starterClusters.list(),
  'starter-cluster-region': async (api) => byCode(await api.regions.listStarterCluster()),
  group: (api) => api.workspaceGroups.list(),
  deployment: (api) =>
    gather<Named>(
      [api.workspaceGroups, api.starterWorkspaces, api.clusters, api.starterClusters].map((all) => all.list()),
    ),
  region: (api) => api.regions.list(),
  starter: (api) => gather([api.starterWorkspaces.list(), api.starterClusters.list()]),
  project: (api) => api.projects.list(),
  runtime: async (api) => (await api.jobs.runtimes()).map(({ name }) => ({ id: name, name })),
  secret: (api) => api.secrets.list(),
  team: (api) => api.teams.list(),
  role: async (api) => (await api.roles.list()).map(({ name }) => ({ id: name, name })),
  user: async (api) => byEmail(await api.users.list()),
  invitation: async (api) => byEmail(await api.invitations.list({ state: 'Pending' })),
};

/** How long names are suggested while typing before they are read again. */
const KEEP_MS = 60_000;

/** Looks names up in the background and remembers them. */
export class LiveNames {
  readonly #shell: Shell;
  readonly #lookups = new Map<string, Lookup & { askedAt: number }>();
  readonly #requests = new AbortController();
  #inputStartedAt = 0;

  constructor(shell: Shell) {
    this.#shell = shell;
  }

  /** Answers at once, with what is known so far. What was read before this input began is read again. */
  lookUp(source: NameSource): Lookup {
    return this.#askedSince(this.#inputStartedAt, source);
  }

  /** Sends no request. */
  recall(source: NameSource): Lookup {
    return { names: this.#lookups.get(JSON.stringify(source))?.names ?? [] };
  }

  /** Requests what is unknown or old. A failure is remembered too, so that typing does not repeat it. */
  preload(sources: NameSource[]): Promise<unknown> | undefined {
    const pending = sources.flatMap((source) => this.#askedSince(performance.now() - KEEP_MS, source).loading ?? []);
    return pending.length > 0 ? Promise.all(pending) : undefined;
  }

  startInput(): void {
    this.#inputStartedAt = performance.now();
  }

  /** After a statement that may have changed any name. */
  forget(): void {
    this.#lookups.clear();
  }

  /** Gives up the requests that are still on their way. */
  close(): void {
    this.#requests.abort();
  }

  #askedSince(time: number, source: NameSource): Lookup {
    const key = JSON.stringify(source);
    const known = this.#lookups.get(key);
    if (known && known.askedAt >= time) return known;
    const lookup: Lookup & { askedAt: number } = { names: known?.names ?? [], askedAt: performance.now() };
    lookup.loading = this.#fetch(source).then(
      (names) => void Object.assign(lookup, { names, loading: undefined }),
      (error) => void Object.assign(lookup, { names: [], loading: undefined, failure: messageOf(error) }),
    );
    this.#lookups.set(key, lookup);
    return lookup;
  }

  async #fetch(source: NameSource): Promise<string[]> {
    const { management } = await this.#shell.parts.fusion.session();
    const api = management.scoped({ signal: this.#requests.signal });
    const within = (database: string | undefined): string => (database ? ` FROM ${quoteName(database)}` : '');
    switch (source.kind) {
      case 'database':
        return this.#firstColumn('SHOW DATABASES');
      case 'table':
        return this.#firstColumn(`SHOW TABLES${within(source.database)}`);
      case 'column':
        return this.#firstColumn(`SHOW COLUMNS FROM ${quoteName(source.table)}${within(source.database)}`);
      case 'local-file': {
        const entries = await readdir(expandHome(source.folder) || '.', { withFileTypes: true });
        return entries.map((entry) => `${source.folder}${entry.name}${entry.isDirectory() ? '/' : ''}`);
      }
      case 'notebook': {
        const paths = await this.#fetch({ kind: 'file', space: 'shared', folder: source.folder, group: undefined });
        return paths.filter((path) => /(\.ipynb|\/)$/i.test(path));
      }
      case 'workspace':
        return this.#inGroups(api, source.group, async (group) => {
          const workspaces = await (await api.workspaceGroups.find(group)).listWorkspaces();
          return workspaces.map((workspace) => workspace[source.field]);
        });
      case 'file': {
        const { space, folder } = source;
        const pathsIn = async (group?: Reference): Promise<string[]> => {
          const entries = await (space === 'stage' ? await api.stage(group) : api.files[space]).list(folder);
          return entries.map(({ name, type }) => `${folder}${name}${type === 'directory' ? '/' : ''}`);
        };
        if (space !== 'stage') return pathsIn();
        const id = this.#shell.parts.fusion.workspace?.groupId;
        const hasDefault = id !== undefined || ['WORKSPACE_GROUP', 'CLUSTER', 'WORKSPACE'].some(readVariable);
        if (source.group || !hasDefault) return this.#inGroups(api, source.group, pathsIn);
        return pathsIn(id === undefined ? undefined : { id });
      }
      default:
        return (await LISTS[source.kind](api)).map((item) => item[source.field]);
    }
  }

  /** In the group that the statement will use, or in all of them if it has yet to name one. */
  async #inGroups(
    api: ManagementClient,
    named: Reference | undefined,
    list: (group: Reference) => Promise<string[]>,
  ): Promise<string[]> {
    const id = this.#shell.parts.fusion.workspace?.groupId ?? readVariable('WORKSPACE_GROUP');
    const group = named ?? (id === undefined ? undefined : { id });
    if (group) return list(group);
    const groups = await api.workspaceGroups.list();
    const outcomes = await Promise.allSettled(groups.map(({ id }) => list({ id })));
    return outcomes.flatMap((outcome) => (outcome.status === 'fulfilled' ? outcome.value : []));
  }

  async #firstColumn(sql: string): Promise<string[]> {
    const rows = (await this.#shell.parts.database?.queryAside<object[]>(sql)) ?? [];
    return rows.map((row) => String(Object.values(row)[0]));
  }
}
