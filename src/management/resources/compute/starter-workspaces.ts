import type { CallOptions } from '../../api.js';
import type { Backing } from '../../client-context.js';
import { openStage } from '../../files/file-space.js';
import { findByName } from '../../lookup.js';
import { type RegionCode, Regions } from './regions.js';
import { type Starter, type StarterSettings, Starters } from './starters.js';

export interface StarterWorkspaceSettings extends StarterSettings {
  /** A display name or a code of one of `regions.listStarter()`, or a provider and a code. */
  region: string | RegionCode;
}

export interface StarterWorkspace extends Starter {}

export class StarterWorkspaces extends Starters {
  readonly #regions: Regions;

  constructor(backing: Backing) {
    const collection = '/v1/sharedtier/virtualWorkspaces';
    super(backing, { kind: 'starter workspace', collection, idField: 'virtualWorkspaceID', openStage });
    this.#regions = new Regions(backing.api);
  }

  async create(settings: StarterWorkspaceSettings, options?: CallOptions): Promise<StarterWorkspace> {
    const { region } = settings;
    return this.createIn(
      typeof region === 'string' ? await this.#findRegion(region, options) : region,
      settings,
      options,
    );
  }

  async #findRegion(nameOrCode: string, options?: CallOptions): Promise<RegionCode> {
    const regions = (await this.#regions.listStarter(options)).map((region) => ({
      ...region,
      id: `${region.provider} ${region.code}`,
      name: region.code === nameOrCode ? region.code : region.name,
    }));
    return findByName(regions, nameOrCode, 'region', ' for starter workspaces');
  }
}
