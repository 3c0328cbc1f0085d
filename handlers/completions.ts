// How the shell completes the values that several families of commands take. A family keeps its own ones to itself.
import {
  type Completers,
  defaultGroup,
  type Reference,
  type ScopedLookup,
  type TypedValue,
} from '../src/engine/index.js';
import type { ManagementClient } from '../src/management/index.js';

interface Named {
  id: string;
  name: string;
}

type List<Item> = (management: ManagementClient) => Promise<Item[]>;

const LATER_GROUP = /\bIN\s+(?:(?:GROUP|CLUSTER)\s+)?(ID\s+)?(?:(['"`])(.*?)\2|([\w.-]+))/i;

/** For `'<noun-name>'` and `'<noun-id>'`. */
export function namesAndIds(noun: string, list: List<Named>): Completers {
  return {
    [`${noun}-name`]: async ({ management }) => (await list(management)).map(({ name }) => name),
    [`${noun}-id`]: async ({ management }) => (await list(management)).map(({ id }) => id),
  };
}

/** For `'<noun-email>'` and `'<noun-id>'`. */
export function emailsAndIds(noun: string, list: List<{ id?: string; email?: string }>): Completers {
  return {
    [`${noun}-email`]: async ({ management }) => (await list(management)).flatMap(({ email }) => email || []),
    [`${noun}-id`]: async ({ management }) => (await list(management)).flatMap(({ id }) => id || []),
  };
}

async function fulfilled<Item>(requests: Promise<Item[]>[]): Promise<Item[]> {
  return (await Promise.allSettled(requests)).flatMap((each) => (each.status === 'fulfilled' ? each.value : []));
}

/** Fails only if every list does, because the service may lack one version of the API. */
export async function listAll(...collections: { list(): Promise<Named[]> }[]): Promise<Named[]> {
  const requests = collections.map((collection) => collection.list());
  await Promise.any(requests).catch(() => requests[0]);
  return fulfilled(requests);
}

/** The group is usually named after the thing in it, so the text past the cursor counts too. */
export function groupOf({ matched, after }: TypedValue): Reference | undefined {
  const earlier = matched.findLast(({ label }) => /^<(group|deployment)-(name|id)>$/.test(label));
  const [, isId, , quoted, bare] = LATER_GROUP.exec(after) ?? [];
  const value = earlier ? String(earlier.value) : (quoted ?? bare);
  if (value === undefined) return undefined;
  return (earlier ? earlier.label.endsWith('-id>') : isId) ? { id: value } : { name: value };
}

export async function inEveryGroup(
  api: ManagementClient,
  list: (group: Reference) => Promise<string[]>,
): Promise<string[]> {
  return fulfilled((await api.workspaceGroups.list()).map(({ id }) => list({ id })));
}

function workspaceField(field: keyof Named): ScopedLookup<Reference | undefined> {
  return {
    scope: groupOf,
    list(context, named) {
      const { management } = context;
      const listIn = async (group: Reference): Promise<string[]> =>
        (await (await management.workspaceGroups.find(group)).listWorkspaces()).map((workspace) => workspace[field]);
      const group = named ?? defaultGroup(context);
      return group ? listIn(group) : inEveryGroup(management, listIn);
    },
  };
}

export const clusters = namesAndIds('cluster', (api) => api.clusters.list());
export const groups = namesAndIds('group', (api) => api.workspaceGroups.list());
export const projects = namesAndIds('project', (api) => api.projects.list());
export const secrets = namesAndIds('secret', (api) => api.secrets.list());
export const starters = namesAndIds('starter', (api) => listAll(api.starterWorkspaces, api.starterClusters));
export const teams = namesAndIds('team', (api) => api.teams.list());
export const users = emailsAndIds('user', (api) => api.users.list());

export const workspaces: Completers = {
  ...groups,
  'workspace-name': workspaceField('name'),
  'workspace-id': workspaceField('id'),
};

/** The API has no list of sizes, and takes larger ones too. */
export const sizes: Completers = { size: ['00', 0, 1, 2, 4, 6, 8, 12, 16, 20, 24, 28, 32].map((size) => `S-${size}`) };
