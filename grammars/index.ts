import * as access from './access.js';
import * as clusters from './clusters.js';
import * as customModels from './custom-models.js';
import * as exportCommands from './exports.js';
import * as fileSpaces from './file-spaces.js';
import * as introspection from './introspection.js';
import * as jobs from './jobs.js';
import * as metrics from './metrics.js';
import * as models from './models.js';
import * as organization from './organization.js';
import * as privateConnections from './private-connections.js';
import * as projects from './projects.js';
import * as secrets from './secrets.js';
import * as stage from './stage.js';
import * as starterClusters from './starter-clusters.js';
import * as starterUsers from './starter-users.js';
import * as starterWorkspaces from './starter-workspaces.js';
import * as teams from './teams.js';
import * as users from './users.js';
import * as workspaces from './workspaces.js';

export interface Family {
  /** The family's heading in the command reference. */
  title: string;
  grammars: Record<string, string>;
  hidden?: boolean;
}

export const FAMILIES: Family[] = [
  { title: 'Introspection', grammars: introspection },
  { title: 'Clusters', grammars: { ...clusters, ...metrics } },
  { title: 'Starter clusters', grammars: starterClusters },
  { title: 'Regions and workspaces', grammars: workspaces },
  { title: 'Starter workspaces', grammars: starterWorkspaces },
  { title: 'Starter users', grammars: starterUsers },
  { title: 'Jobs', grammars: jobs },
  { title: 'Hosted models', grammars: models },
  { title: 'Stage', grammars: stage },
  { title: 'Personal and shared files', grammars: fileSpaces },
  { title: 'Custom models', grammars: customModels },
  { title: 'Secrets', grammars: secrets },
  { title: 'Organization', grammars: organization },
  { title: 'Projects', grammars: projects },
  { title: 'Users and invitations', grammars: users },
  { title: 'Teams', grammars: teams },
  { title: 'Roles and access', grammars: access },
  { title: 'Private connections', grammars: privateConnections },
  { title: 'Exports', grammars: exportCommands, hidden: true },
];
