export const VERSIONS = ['v1', 'v2'] as const;
export type Version = (typeof VERSIONS)[number];

/** These have no v2 form, and the vendor still publishes them. */
const OUTLIVES_V1 = /^\/v1\/(serviceAccounts|cloudPrincipals|cloudfunctions|roles)(\/|$)/;

export function versionOf(path: string): Version | undefined {
  return VERSIONS.find((version) => path.startsWith(`/${version}/`));
}

export function isWithdrawn(path: string, served: readonly Version[] = VERSIONS): boolean {
  const version = versionOf(path);
  return version !== undefined && !served.includes(version) && !OUTLIVES_V1.test(path);
}
