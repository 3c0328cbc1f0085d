import type { SQLHandler } from '../src/fusion/index.js';
import { introspectionHandlers } from './introspection.js';
import { organizationHandlers } from './organization.js';
import { secretHandlers } from './secrets.js';
import { starterWorkspaceHandlers } from './starter-workspaces.js';
import { workspaceGroupHandlers } from './workspace-groups.js';
import { workspaceHandlers } from './workspaces.js';

export const builtInHandlers: readonly SQLHandler[] = [
  ...introspectionHandlers,
  ...workspaceGroupHandlers,
  ...workspaceHandlers,
  ...starterWorkspaceHandlers,
  ...secretHandlers,
  ...organizationHandlers,
];
