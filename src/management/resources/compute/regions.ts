import { z } from 'zod';
import { FusionError } from '../../../errors/fusion-error.js';
import type { Api, CallOptions } from '../../api.js';
import { notFound, quote } from '../../errors.js';
import { findOne, type Ref, withId } from '../../lookup.js';
import { id, text } from '../../schema.js';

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

const region: z.ZodType<Region> = z
  .object({ regionID: id, region: z.string(), provider: z.string() })
  .transform((json) => ({ id: json.regionID, name: json.region, provider: json.provider }));

const codedRegion: z.ZodType<CodedRegion> = z
  .object({ region: text, regionName: z.string(), provider: z.string() })
  .transform((json) => ({ name: json.region ?? json.regionName, code: json.regionName, provider: json.provider }));

export class Regions {
  readonly #api: Api;

  constructor(api: Api) {
    this.#api = api;
  }

  list(options?: CallOptions): Promise<Region[]> {
    return this.#api.with(options).list({ path: '/v1/regions' }, region);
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
    return this.#api.with(options).list({ path: '/v2/regions' }, codedRegion);
  }

  /** The regions that are open to starter workspaces. */
  listStarter(options?: CallOptions): Promise<CodedRegion[]> {
    return this.#api.with(options).list({ path: '/v1/regions/sharedtier' }, codedRegion);
  }

  /** The regions that are open to starter clusters. */
  listStarterCluster(options?: CallOptions): Promise<CodedRegion[]> {
    return this.#api.with(options).list({ path: '/v2/regions/sharedtier' }, codedRegion);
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
