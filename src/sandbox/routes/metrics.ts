import { findLiveGroup } from '../group-lifecycle.js';
import type { Workspace } from '../records.js';
import { Reply } from '../reply.js';
import { type Call, route } from '../router.js';
import { findLiveWorkspace } from '../workspace-lifecycle.js';
import { findOrganization } from './organization.js';

const NODES = ['aggregator-0', 'leaf-0'];
/** With a made-up value for each node. */
const FAMILIES = [
  { name: 'threads_running', type: 'gauge', help: 'Threads at work', suffix: '', values: [2, 5] },
  { name: 'memory_used_bytes', type: 'gauge', help: 'Memory in use', suffix: '', values: [1.5e9, 6e9] },
  { name: 'queries', type: 'counter', help: 'Queries since the start', suffix: '_total', values: [1200, 4800] },
];

const quoted = (value: string): string => `"${value.replace(/[\\"]/g, '\\$&').replaceAll('\n', '\\n')}"`;

/** Only an active workspace has anything to measure. */
function exposition(call: Call, workspaces: Workspace[]): Reply {
  findOrganization(call);
  const active = workspaces.filter(({ state }) => state === 'ACTIVE');
  const lines = FAMILIES.flatMap(({ name, type, help, suffix, values }) => [
    `# TYPE singlestoredb_cloud_${name} ${type}`,
    `# HELP singlestoredb_cloud_${name} ${help}`,
    ...active.flatMap((workspace) =>
      NODES.map((node, index) => {
        const labels = `node=${quoted(node)},workspace_name=${quoted(workspace.name)}`;
        return `singlestoredb_cloud_${name}${suffix}{${labels}} ${values[index]}`;
      }),
    ),
  ]);
  // The vendor's TypeScript client reads them only as plain text.
  return Reply.text(`${lines.join('\n')}\n# EOF\n`, 200);
}

export const metricRoutes = [
  route('GET /v2/organizations/{orgID}/clusters/{id}/metrics', (call) =>
    exposition(call, [findLiveWorkspace({ ...call, id: call.rest })]),
  ),
  route('GET /v2/organizations/{orgID}/workspaceGroups/{id}/metrics', (call) =>
    exposition(call, call.state.workspacesOf(findLiveGroup(call.state, call.rest))),
  ),
];
