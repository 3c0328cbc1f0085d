import { accessRoutes } from './access.js';
import { auditLogRoutes } from './audit-logs.js';
import { billingRoutes } from './billing.js';
import { cloudFunctionRoutes } from './cloud-functions.js';
import { clusterRoutes } from './clusters.js';
import { exportRoutes } from './exports.js';
import { fileRoutes } from './files.js';
import { groupRoutes } from './groups.js';
import { inferenceRoutes } from './inference.js';
import { jobRoutes } from './jobs.js';
import { metricRoutes } from './metrics.js';
import { modelRoutes } from './models.js';
import { organizationRoutes } from './organization.js';
import { privateConnectionRoutes } from './private-connections.js';
import { regionRoutes } from './regions.js';
import { roleRoutes } from './roles.js';
import { secretRoutes } from './secrets.js';
import { starterRoutes } from './starters.js';
import { teamRoutes } from './teams.js';
import { workspaceRoutes } from './workspaces.js';

/** The first route that matches a request answers it. */
export const ROUTES = [
  ...regionRoutes,
  ...groupRoutes,
  ...workspaceRoutes,
  ...clusterRoutes,
  ...starterRoutes,
  ...fileRoutes,
  ...jobRoutes,
  ...modelRoutes,
  ...inferenceRoutes,
  ...exportRoutes,
  ...secretRoutes,
  ...billingRoutes,
  ...organizationRoutes,
  ...teamRoutes,
  ...roleRoutes,
  ...accessRoutes,
  ...metricRoutes,
  ...auditLogRoutes,
  ...privateConnectionRoutes,
  ...cloudFunctionRoutes,
];
