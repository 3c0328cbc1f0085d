import type { CallOptions } from '../../api.js';
import type { Backing } from '../../client-context.js';
import { openClusterStage } from '../../files/file-space.js';
import { matchRegion, Regions } from './regions.js';
import { type Starter, type StarterSettings, Starters } from './starters.js';

export interface StarterClusterSettings extends StarterSettings {
  /** A display name or a code of one of `regions.listStarterCluster()`. */
  region: string;
  provider: string;
}

export interface StarterCluster extends Starter {}

export class StarterClusters extends Starters {
  readonly #regions: Regions;

  constructor(backing: Backing) {
    const collection = '/v2/sharedtier/virtualClusters';
    super(backing, { kind: 'starter cluster', collection, idField: 'virtualClusterID', openStage: openClusterStage });
    this.#regions = new Regions(backing.api);
  }

  async create(settings: StarterClusterSettings, options?: CallOptions): Promise<StarterCluster> {
    const { region, provider } = settings;
    const { code } = matchRegion(await this.#regions.listStarterCluster(options), region, provider);
    return this.createIn({ provider, code }, settings, options);
  }
}
