// What starter clusters and starter workspaces share.
import {
  type Completers,
  defineHandler,
  ifExists,
  type Reference,
  referenceParam,
  type SQLHandler,
} from '../src/engine/index.js';
import type { StarterCluster } from '../src/management/index.js';

export const starterColumns = {
  Name: (starter: StarterCluster) => starter.name,
  ID: (starter: StarterCluster) => starter.id,
  DatabaseName: (starter: StarterCluster) => starter.databaseName,
};

/** `key` is that of the rule that names the starter. */
export function dropStarter(
  grammar: string,
  key: string,
  kind: 'starterClusters' | 'starterWorkspaces',
  complete: Completers,
): SQLHandler {
  const noun = kind === 'starterClusters' ? 'cluster' : 'workspace';
  return defineHandler<Record<string, unknown>>({
    grammar,
    complete,
    params: { [key]: referenceParam },
    destroys: () => ({ message: `This terminates the starter ${noun} and deletes its database.`, evident: true }),
    async run(params, { management }) {
      const starter = params[key] as Reference;
      await ifExists(params.if_exists === true, async () => (await management[kind].find(starter)).delete());
    },
  });
}
