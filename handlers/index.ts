import { FIRST_KEYS } from '../grammars/first-keys.js';
import type { SQLHandler } from '../src/engine/index.js';
import { accessHandlers } from './access.js';
import { clusterHandlers } from './clusters.js';
import { customModelHandlers } from './custom-models.js';
import { exportHandlers } from './exports.js';
import { fileSpaceHandlers } from './file-spaces.js';
import { introspectionHandlers } from './introspection.js';
import { jobHandlers } from './jobs.js';
import { metricHandlers } from './metrics.js';
import { modelHandlers } from './models.js';
import { organizationHandlers } from './organization.js';
import { privateConnectionHandlers } from './private-connections.js';
import { projectHandlers } from './projects.js';
import { secretHandlers } from './secrets.js';
import { stageHandlers } from './stage.js';
import { starterClusterHandlers } from './starter-clusters.js';
import { starterUserHandlers } from './starter-users.js';
import { starterWorkspaceHandlers } from './starter-workspaces.js';
import { teamHandlers } from './teams.js';
import { userHandlers } from './users.js';
import { workspaceGroupHandlers } from './workspace-groups.js';
import { workspaceHandlers } from './workspaces.js';

const handlers = [
  ...introspectionHandlers,
  ...clusterHandlers,
  ...starterClusterHandlers,
  ...workspaceGroupHandlers,
  ...workspaceHandlers,
  ...starterWorkspaceHandlers,
  ...starterUserHandlers,
  ...jobHandlers,
  ...modelHandlers,
  ...stageHandlers,
  ...fileSpaceHandlers,
  ...customModelHandlers,
  ...secretHandlers,
  ...organizationHandlers,
  ...projectHandlers,
  ...userHandlers,
  ...teamHandlers,
  ...accessHandlers,
  ...privateConnectionHandlers,
  ...metricHandlers,
  ...exportHandlers,
];

export const builtInHandlers: readonly SQLHandler[] = handlers.map((handler) => ({
  ...handler,
  builtIn: FIRST_KEYS.has(handler.command) ? 'first' : 'later',
}));
