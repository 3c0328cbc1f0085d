function id(kind: number, index = 1): string {
  const prefix = [kind, index].map((part) => String(part).padStart(2, '0')).join('');
  return `5a4d${prefix}-0000-4000-8000-00000000${prefix}`;
}

/** The IDs in the demo organization. They are the same in every sandbox. */
export const demo = {
  organization: id(1),
  regions: { usEast: id(2, 1), usWest: id(2, 2), europe: id(2, 3), gcp: id(2, 4), azure: id(2, 5) },
  groups: { prod: id(3, 1), staging: id(3, 2), analytics: id(3, 3) },
  workspaces: { ingest: id(4, 1), reporting: id(4, 2), archive: id(4, 3), dev: id(4, 4) },
  starter: id(5),
  job: id(6),
  project: id(7, 1),
  sharedProject: id(7, 2),
  /** What a hosted notebook has in SINGLESTOREDB_PROJECT. It is not one of the organization's projects. */
  inferenceProject: id(7, 99),
  export: id(8),
  secret: id(9),
  users: { admin: id(10, 1), analyst: id(10, 2), ci: id(10, 3) },
  teams: { platform: id(11, 1), analysts: id(11, 2) },
  invitation: id(12),
  privateConnection: id(13),
  cloudFunctions: { scoreOrder: id(14, 1), refreshCache: id(14, 2) },
} as const;
