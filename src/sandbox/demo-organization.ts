import { randomUUID } from 'node:crypto';
import { demo } from './demo-ids.js';
import { type FileStore, newFile, StorePath } from './file-store.js';
import type { Group, InferenceModel, Workspace } from './records.js';
import { audit } from './routes/audit-logs.js';
import { findRegion } from './routes/regions.js';
import { secrets } from './routes/secrets.js';
import { CURRENT_USER, type State } from './state.js';

const createdAt = '2026-01-05T09:00:00Z';
const NOTEBOOK = `${JSON.stringify({ cells: [], metadata: {}, nbformat: 4, nbformat_minor: 5 })}\n`;

/** Gives every listing something to show. */
export function addDemoOrganization(state: State): void {
  addDeployments(state);
  addFiles(state);
  addJob(state);
  addServices(state);
  addAccounts(state);
}

function addDeployments(state: State): void {
  const group = (name: keyof typeof demo.groups, regionID: string, rest: Partial<Group>): void => {
    const { provider, regionName } = findRegion({ regionID });
    const identity = { workspaceGroupID: demo.groups[name], name, regionID, provider, regionName };
    state.addGroup({ ...identity, state: 'ACTIVE', createdAt, deploymentType: 'PRODUCTION', ...rest });
    audit(state, { createdAt, type: 'Create', reason: `Created group ${name}`, clusterID: demo.groups[name] });
  };
  group('prod', demo.regions.usEast, { firewallRanges: ['192.0.2.0/24'], updateWindow: { day: 6, hour: 3 } });
  group('staging', demo.regions.usWest, { allowAllTraffic: true, deploymentType: 'NON-PRODUCTION' });
  group('analytics', demo.regions.europe, { firewallRanges: ['198.51.100.0/24', '203.0.113.7/32'] });

  const workspace = (name: keyof typeof demo.workspaces, size: string, rest?: Partial<Workspace>): void => {
    const identity = { workspaceID: demo.workspaces[name], workspaceGroupID: demo.groups.prod, name, size, createdAt };
    const settings = { cacheConfig: 1, scaleFactor: 1, kaiEnabled: false, deploymentType: 'PRODUCTION' };
    state.workspaces.set(identity.workspaceID, { ...identity, state: 'ACTIVE', ...settings, ...rest });
  };
  workspace('ingest', 'S-2');
  workspace('reporting', 'S-00', { autoSuspend: { suspendType: 'IDLE', idleAfterSeconds: 1200 } });
  workspace('archive', 'S-1', { state: 'SUSPENDED' });
  workspace('dev', 'S-00', { workspaceGroupID: demo.groups.staging, deploymentType: 'NON-PRODUCTION' });

  state.addStarter({ virtualWorkspaceID: demo.starter, name: 'scratch', databaseName: 'db_scratch', users: new Map() });
  state.privateConnections.set(demo.privateConnection, {
    privateConnectionID: demo.privateConnection,
    workspaceGroupID: demo.groups.prod,
    workspaceID: demo.workspaces.ingest,
    type: 'INBOUND',
    status: 'ACTIVE',
    serviceName: 'demo-endpoint-service',
    endpoint: 'private-ingest.example.test',
    allowList: '000000000000',
    sqlPort: 3306,
    websocketsPort: 443,
    createdAt,
    activeAt: createdAt,
    updatedAt: createdAt,
  });
}

function addFiles({ stages, spaces }: State): void {
  const put = (store: FileStore | undefined, path: string, content: string | Uint8Array): void =>
    store?.seed(new StorePath(path), newFile([Buffer.from(content)], createdAt));
  const stage = stages.get(demo.groups.prod);
  put(stage, 'README.md', '# Demo Stage\n\nSample files for trying the Stage commands.\n');
  put(stage, 'data/customers.csv', 'id,region\n1,emea\n2,apac\n');
  put(stage, 'data/orders.csv', 'id,customer_id,total\n1,1,19.90\n2,2,5.00\n3,1,42.50\n');
  put(stage, 'data/2026/q1.csv', 'month,total\n1,24.90\n2,42.50\n3,0.00\n');
  put(spaces.personal, 'draft.ipynb', NOTEBOOK);
  put(spaces.shared, 'nightly.ipynb', NOTEBOOK);
  put(spaces.models, 'sentiment/config.json', '{"labels":["negative","positive"]}\n');
  put(spaces.models, 'sentiment/weights/part-0.bin', Uint8Array.of(0, 1, 254, 255));
}

function addJob(state: State): void {
  state.jobs.set(demo.job, {
    jobID: demo.job,
    name: 'nightly-report',
    description: 'Sums the orders of the day',
    enqueuedBy: CURRENT_USER.userID,
    createdAt,
    terminatedAt: null,
    schedule: { mode: 'Once', startAt: createdAt, executionIntervalInMinutes: null },
    targetConfig: null,
    executionConfig: {
      notebookPath: 'nightly.ipynb',
      createSnapshot: false,
      maxAllowedExecutionDurationInMinutes: 180,
    },
    parameters: [{ name: 'region', value: 'emea', type: 'string' }],
    executions: [
      {
        executionID: randomUUID(),
        jobID: demo.job,
        executionNumber: 1,
        status: 'Completed',
        scheduledStartTime: createdAt,
        startedAt: '2026-01-05T09:00:02Z',
        finishedAt: '2026-01-05T09:00:14Z',
        snapshotNotebookPath: null,
      },
    ],
  });
}

function addServices(state: State): void {
  const model = (name: string, status: InferenceModel['status']): void => {
    const service = { serviceID: randomUUID(), projectID: demo.project, hostingPlatform: 'Nova' };
    state.models.set(name, { ...service, name, modelName: `demo/${name}`, status });
  };
  model('embedder', 'Active');
  model('summarizer', 'Suspended');

  const createdBy = CURRENT_USER.userID;
  const cloudFunction = (serviceID: string, name: string, status: string, description: string): void => {
    const endpoint = `https://functions.example.test/${name}`;
    state.cloudFunctions.set(serviceID, { serviceID, name, status, description, endpoint, createdAt, createdBy });
  };
  cloudFunction(demo.cloudFunctions.scoreOrder, 'score-order', 'Active', 'Scores an order');
  cloudFunction(demo.cloudFunctions.refreshCache, 'refresh-cache', 'Idle', 'Reloads the product cache');

  state.exports.set(demo.export, {
    egressID: demo.export,
    workspaceGroupID: demo.groups.prod,
    incremental: true,
    status: 'Running',
    statusMsg: 'Export of shop.orders',
  });
  const history = { createdBy, createdAt, lastUpdatedBy: createdBy, lastUpdatedAt: createdAt };
  secrets(state).set(demo.secret, { secretID: demo.secret, name: 'warehouse_key', value: 'demo-value', ...history });
}

function addAccounts({ projects, users, teams, grants, invitations }: State): void {
  for (const [projectID, name, edition] of [
    [demo.project, 'Standard Project', 'STANDARD'],
    [demo.sharedProject, 'Shared Project', 'SHARED'],
  ] as const) {
    projects.set(projectID, { projectID, name, edition, createdAt });
  }
  for (const [userID, email, firstName, userKind] of [
    [demo.users.analyst, 'analyst@example.com', 'Analyst', 'Standard'],
    [demo.users.ci, 'ci@example.com', 'CI', 'ServiceAccount'],
  ] as const) {
    users.set(userID, { userID, email, firstName, lastName: 'Account', userKind });
  }
  for (const [teamID, name, description, members] of [
    [demo.teams.platform, 'Platform', 'Runs the deployments', [demo.users.admin, demo.users.ci]],
    [demo.teams.analysts, 'Analysts', 'Reads the data', [demo.users.analyst]],
  ] as const) {
    teams.set(teamID, { teamID, name, description, createdAt, userIDs: new Set(members), teamIDs: new Set() });
  }
  grants.push(
    { resourceID: demo.organization, role: 'Owner', holderID: demo.teams.platform, createdAt },
    { resourceID: demo.workspaces.ingest, role: 'Reader', holderID: demo.teams.analysts, createdAt },
  );
  invitations.set(demo.invitation, {
    invitationID: demo.invitation,
    email: 'newcomer@example.com',
    state: 'Pending',
    teamIDs: [demo.teams.analysts],
    createdAt,
  });
}
