import type { CallOptions } from '../../api.js';
import type { ClientContext } from '../../client-context.js';
import { findByName } from '../../lookup.js';
import { type RegionCode, Regions } from './regions.js';
import { stageInV1 } from './stages.js';
import { defineStarters, type Starter, type StarterSettings, Starters } from './starters.js';

const STARTER_WORKSPACES = defineStarters({
  kind: 'starter workspace',
  path: '/sharedtier/virtualWorkspaces',
  versions: ['v1'],
  idField: 'virtualWorkspaceID',
});

export interface StarterWorkspaceSettings extends StarterSettings {
  /** A display name or a code of one of `regions.listStarter()`, or a provider and a code. */
  region: string | RegionCode;
}

export interface StarterWorkspace extends Starter {}

export class StarterWorkspaces extends Starters {
  constructor(context: ClientContext) {
    super(context, STARTER_WORKSPACES, stageInV1);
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
    const regions = (await new Regions(this.context).listStarter(options)).map((region) => ({
      ...region,
      id: `${region.provider} ${region.code}`,
      name: region.code === nameOrCode ? region.code : region.name,
    }));
    return findByName(regions, nameOrCode, 'region', ' for starter workspaces');
  }
}
