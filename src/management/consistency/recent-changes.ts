/** Longer than any list was seen to lag. */
const MEMORY_MS = 10 * 60_000;

export interface RecentChange {
  /** The service and the organization. */
  service: string;
  id: string;
  /** Known for an object that was created or renamed. */
  listing?: { collection: string; name: string; formerName?: string };
  isDropped?: boolean;
}

/** Global, because a pool may run each statement of a script on another connection. */
const changes = new Map<string, RecentChange & { at: number }>();

/** Notes an object that the service's lists may misreport for a while. */
export function noteChange(change: RecentChange): void {
  const key = `${change.service} ${change.id}`;
  const { listing = changes.get(key)?.listing } = change;
  changes.set(key, { ...change, listing, at: Date.now() });
  forgetOld();
}

export function recentChanges(service: string): RecentChange[] {
  forgetOld();
  return [...changes.values()].filter((change) => change.service === service);
}

function forgetOld(): void {
  for (const [key, { at }] of changes) if (Date.now() - at > MEMORY_MS) changes.delete(key);
}
