import { z } from 'zod';
import { FusionError } from '../../../errors/fusion-error.js';
import type { CallOptions } from '../../api.js';
import { notFound, quote } from '../../errors.js';
import { findOne, type Ref, withId } from '../../lookup.js';
import { defineResource, ResourceClient, Routes } from '../../resource.js';
import { object, text } from '../../schema.js';

export interface Region {
  id: string;
  name: string;
  provider: string;
}

/** A region as its cloud provider names it. */
export interface RegionCode {
  provider: string;
  /** As in `us-east-1`. */
  code: string;
}

export interface CodedRegion extends RegionCode {
  name: string;
}

const REGIONS = defineResource({
  kind: 'region',
  path: '/regions',
  versions: ['v1'],
  idField: 'regionID',
  fields: () => ({ region: z.string(), provider: z.string() }),
  convert: ({ id, region, provider }): Region => ({ id, name: region, provider }),
});

/** In v2 a region has a code and no ID. */
const REGION_CODES = new Routes({ kind: 'region', path: '/regions', versions: ['v2'] });

const codedRegion = object(
  () => ({ region: text, regionName: z.string(), provider: z.string() }),
  (json): CodedRegion => ({ name: json.region ?? json.regionName, code: json.regionName, provider: json.provider }),
);

export class Regions extends ResourceClient {
  list(options?: CallOptions): Promise<Region[]> {
    return REGIONS.list(this.api(options));
  }

  async find(ref: Ref, options?: CallOptions): Promise<Region> {
    const regions = await this.list(options);
    return findOne(ref, {
      kind: 'region',
      list: async () => regions,
      get: async (id) => {
        const match = regions.find((candidate) => candidate.id.toLowerCase() === id.toLowerCase());
        if (!match) throw notFound(`There is no ${withId('region', id)}.`);
        return match;
      },
    });
  }

  listCodes(options?: CallOptions): Promise<CodedRegion[]> {
    return this.api(options).list(REGION_CODES.at(), codedRegion);
  }

  /** The regions that are open to starter workspaces. */
  listStarter(options?: CallOptions): Promise<CodedRegion[]> {
    return this.api(options).list(REGIONS.at('/sharedtier'), codedRegion);
  }

  /** The regions that are open to starter clusters. */
  listStarterCluster(options?: CallOptions): Promise<CodedRegion[]> {
    return this.api(options).list(REGION_CODES.at('/sharedtier'), codedRegion);
  }
}

/** The region with this name or code, in any case. One that is not listed is left for the service to judge. */
export function matchRegion(
  regions: CodedRegion[],
  typed: string,
  provider?: string,
): { provider?: string; code: string } {
  const same = (left: string, right: string): boolean => left.toLowerCase() === right.toLowerCase();
  const matches = regions.filter(
    (region) =>
      (same(region.name, typed) || same(region.code, typed)) && same(region.provider, provider ?? region.provider),
  );
  if (matches.length < 2) return matches[0] ?? { provider, code: typed };
  const choices = matches.map((region) => `${region.provider} ${region.code}`).join(', ');
  const message = `${matches.length} regions match ${quote(typed)}: ${choices}. Give its code, and add USING PROVIDER.`;
  throw new FusionError('FUSION_AMBIGUOUS_NAME', message);
}
