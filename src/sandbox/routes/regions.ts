import { withFields } from '../input.js';
import type { Region } from '../records.js';
import { Refusal } from '../reply.js';
import { inBothVersions, route } from '../router.js';
import { REGIONS } from '../state.js';

/** By ID, or by provider and cloud code. */
export function findRegion(choice: { regionID?: string; provider?: string; regionName?: string }): Region {
  const { regionID, provider, regionName } = choice;
  if (regionID ? provider || regionName : !(provider && regionName)) {
    throw new Refusal(400, 'give either regionID, or provider and regionName');
  }
  const found = REGIONS.find((region) =>
    regionID
      ? region.regionID === regionID
      : region.regionName === regionName && region.provider.toUpperCase() === provider?.toUpperCase(),
  );
  if (!found) throw new Refusal(400, `unknown region ${regionID ?? `${provider} ${regionName}`}`);
  return found;
}

const withId = ({ regionID, region, provider }: Region): object => ({ regionID, region, provider });
const withCode = ({ region, regionName, provider }: Region): object => ({ region, regionName, provider });

export const regionRoutes = [
  route(
    'GET /v1/regions',
    withFields(() => REGIONS.map(withId)),
  ),
  route(
    'GET /v2/regions',
    withFields(() => REGIONS.map(withCode)),
  ),
  ...inBothVersions('/regions/sharedtier', {
    GET: withFields(() => REGIONS.filter((region) => region.sharedTier).map(withCode)),
  }),
];
