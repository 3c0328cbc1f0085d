import type { CallOptions } from '../../api.js';
import type { ClientContext } from '../../client-context.js';
import { matchRegion, Regions } from './regions.js';
import { stageInV2 } from './stages.js';
import { defineStarters, type Starter, type StarterSettings, Starters } from './starters.js';

const STARTER_CLUSTERS = defineStarters({
  kind: 'starter cluster',
  path: '/sharedtier/virtualClusters',
  versions: ['v2'],
  idField: 'virtualClusterID',
});

export interface StarterClusterSettings extends StarterSettings {
  /** A display name or a code of one of `regions.listStarterCluster()`. */
  region: string;
  provider: string;
}

export interface StarterCluster extends Starter {}

export class StarterClusters extends Starters {
  constructor(context: ClientContext) {
    super(context, STARTER_CLUSTERS, stageInV2);
  }

  async create(settings: StarterClusterSettings, options?: CallOptions): Promise<StarterCluster> {
    const { region, provider } = settings;
    const { code } = matchRegion(await new Regions(this.context).listStarterCluster(options), region, provider);
    return this.createIn({ provider, code }, settings, options);
  }
}
