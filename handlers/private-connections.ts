import { z } from 'zod';
import * as grammar from '../grammars/private-connections.js';
import {
  type Context,
  defaultGroup,
  defineHandler,
  defineListing,
  ifExists,
  type Reference,
  type Refuse,
  referenceParam,
  resolveGroup,
  resolveWorkspace,
  type SQLHandler,
} from '../src/engine/index.js';
import { isMissingRoute, type PrivateConnection } from '../src/management/index.js';
import * as completions from './completions.js';
import { assumeGroup } from './places.js';
import { nameParam, type Output } from './shared.js';
import { idRows } from './unique-names.js';

const ownerParams = {
  for_cluster: referenceParam.nullable(),
  for_workspace: referenceParam.nullable(),
  in_group: referenceParam.nullable(),
};

function checkOwner({ for_cluster, in_group }: Output<typeof ownerParams>, refuse: Refuse): void {
  if (for_cluster && in_group) refuse('FOR CLUSTER takes no IN GROUP');
}

const portParam = z.number().min(1, 'a port is from 1 to 65535').max(65_535, 'a port is from 1 to 65535').optional();

async function findOwner(
  context: Context,
  { for_cluster, for_workspace, in_group }: Output<typeof ownerParams>,
): Promise<{ workspaceId: string; groupId?: string } | { groupId: string }> {
  if (!for_cluster && !for_workspace) return { groupId: (await resolveGroup(context, in_group)).id };
  const { id, groupId } = await (for_cluster
    ? context.management.findCluster(for_cluster)
    : resolveWorkspace(context, for_workspace, in_group));
  return { workspaceId: id, groupId };
}

/** Where v1 is gone, a workspace is looked for among the clusters. v2 does not know the names of groups. */
async function privateConnections(
  context: Context,
  workspace: Reference | null,
  group: Reference | null,
): Promise<PrivateConnection[]> {
  try {
    return await (
      await (workspace ? resolveWorkspace(context, workspace, group) : resolveGroup(context, group))
    ).privateConnections();
  } catch (error) {
    if (!isMissingRoute(error) || (group && !('id' in group))) throw error;
    const { privateConnections } = context.management;
    const groupId = (group ?? defaultGroup(context))?.id;
    if (workspace) return privateConnections.ofCluster(workspace, { groupId: 'id' in workspace ? group?.id : groupId });
    if (groupId === undefined) throw error;
    return privateConnections.ofClustersIn(groupId);
  }
}

export const privateConnectionHandlers: SQLHandler[] = [
  defineListing({
    grammar: grammar.SHOW_PRIVATE_CONNECTIONS,
    complete: { ...completions.clusters, ...completions.workspaces },
    params: ownerParams,
    refine: checkOwner,
    assumes: ({ for_workspace, in_group }, context) => assumeGroup(context, for_workspace, in_group),
    async list({ for_cluster, for_workspace, in_group }, context) {
      if (for_cluster) return (await context.management.findCluster(for_cluster)).privateConnections();
      return privateConnections(context, for_workspace, in_group);
    },
    columns: {
      ServiceName: (link) => link.serviceName,
      ID: (link) => link.id,
      Type: (link) => link.type,
      Status: (link) => link.status,
      Endpoint: (link) => link.endpoint,
      WorkspaceID: (link) => link.workspaceId,
    },
    extended: {
      AllowList: (link) => link.allowList,
      OutboundAllowList: (link) => link.outboundAllowList,
      SQLPort: ['INTEGER', (link) => link.sqlPort],
      WebSocketPort: ['INTEGER', (link) => link.websocketsPort],
      CreatedAt: ['DATETIME', (link) => link.createdAt],
      ActiveAt: ['DATETIME', (link) => link.activeAt],
    },
  }),

  defineHandler({
    grammar: grammar.CREATE_PRIVATE_CONNECTION,
    complete: { ...completions.clusters, ...completions.workspaces },
    params: {
      ...ownerParams,
      inbound: nameParam.optional(),
      inbound_kai: nameParam.optional(),
      outbound: nameParam.optional(),
      with_sql_port: portParam,
      with_websocket_port: portParam,
    },
    refine: checkOwner,
    assumes: ({ for_workspace, in_group }, context) => assumeGroup(context, for_workspace, in_group),
    async run(params, context) {
      const { privateConnections } = context.management;
      const created = await privateConnections.create({
        ...(await findOwner(context, params)),
        type: params.outbound ? 'OUTBOUND' : 'INBOUND',
        allowList: params.inbound,
        kaiEndpointId: params.inbound_kai,
        serviceName: params.outbound,
        sqlPort: params.with_sql_port,
        websocketsPort: params.with_websocket_port,
      });
      context.keep(idRows([created]));
      if (params.wait_on_active) await privateConnections.waitUntilActive(created.id);
      return idRows([created]);
    },
  }),

  defineHandler({
    grammar: grammar.DROP_PRIVATE_CONNECTION,
    params: { connection_id: nameParam },
    destroys: () => ({ message: 'This deletes the private connection, and cuts off whatever uses it.', evident: true }),
    async run({ if_exists, connection_id: id, wait_on_deleted }, { management: { privateConnections } }) {
      await ifExists(if_exists, async () => {
        await privateConnections.delete(id);
        if (wait_on_deleted) await privateConnections.waitUntilDeleted(id);
      });
    },
  }),
];
