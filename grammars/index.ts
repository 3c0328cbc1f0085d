import * as introspection from './introspection.js';
import * as organization from './organization.js';
import * as secrets from './secrets.js';
import * as starterWorkspaces from './starter-workspaces.js';
import * as workspaces from './workspaces.js';

export interface Family {
  /** The family's heading in the command reference. */
  title: string;
  grammars: Record<string, string>;
  hidden?: boolean;
}

export const FAMILIES: Family[] = [
  { title: 'Introspection', grammars: introspection },
  { title: 'Regions and workspaces', grammars: workspaces },
  { title: 'Starter workspaces', grammars: starterWorkspaces },
  { title: 'Secrets', grammars: secrets },
  { title: 'Organization', grammars: organization },
];
