// Chooses the zone in which a listing's times are written into SQL. They are instants, while SQL's times are
// wall-clock times: NOW() and a TIMESTAMP in the session's zone, and what the client writes and reads in the client's.

import { FusionError } from '../../errors/fusion-error.js';
import type { Server } from '../../session/server.js';
import { clockText, isStorable, wallClock } from '../../wire/dates.js';
import type { TimeShift } from '../../wire/row-times.js';
import { readServerTime, serverTextOf } from '../../wire/server-times.js';
import type { Table } from './literal-table.js';
import { type TableHead, takesAllColumns } from './outline.js';
import type { StoredColumn } from './stored-columns.js';

const SESSION_CLOCK =
  /^(NOW|SYSDATE|CUR(DATE|TIME)|CURRENT_(DATE|TIME|TIMESTAMP)|LOCALTIME(STAMP)?|UNIX_TIMESTAMP|FROM_UNIXTIME|@)$/;
const UTC_CLOCK = /^UTC_(TIMESTAMP|DATE|TIME)$/;
const TYPED_TIME = /^'\d{4}-\d\d?-\d\d?[ T]\d[\d:.]* ?(Z|[+-]\d\d:\d\d)?$/;
const UTC = '+00:00';
const SESSION = "the session's clock";

export interface TimeUse {
  /** The SQL around the listings, without the Dates that were bound into it. */
  outline: readonly string[];
  storedColumns(): Promise<StoredColumn[]>;
  clientZone: string;
  hasBoundDates: boolean;
  /** A loop acts on the rows, so a guess about a zone is not good enough. */
  inLoop: boolean;
}

/** A part of a statement that needs the listings' times in a particular zone. */
interface Demand {
  what: string;
  zone: string;
}

export function offsetZone(minutes: number): string {
  const digits = (value: number): string => String(Math.trunc(value)).padStart(2, '0');
  return `${minutes < 0 ? '-' : '+'}${digits(Math.abs(minutes) / 60)}:${digits(Math.abs(minutes) % 60)}`;
}

/** A handler's times that came from the database are wall-clock times already, and stay as they are. */
export function usesInstants({ columns, rows }: Table, { renamed }: TableHead, outline: readonly string[]): boolean {
  const isUsed = (name: string): boolean =>
    !!renamed || takesAllColumns(outline) || outline.includes(name.toUpperCase());
  return columns.some(
    ({ name, type }, index) => type === 'DATETIME' && isUsed(name) && !rows.some((row) => serverTextOf(row[index])),
  );
}

function isSameZone(left: string, right: string): boolean {
  const seasons = [new Date(), new Date('2025-01-01Z'), new Date('2025-07-01Z')];
  return seasons.every((time) => wallClock(time, left).getTime() === wallClock(time, right).getTime());
}

function agreeToday(left: string, right: string): boolean {
  const now = new Date();
  return wallClock(now, left).getTime() === wallClock(now, right).getTime();
}

function demandsOf(
  outline: readonly string[],
  stored: StoredColumn[],
  sessionZone: string,
  clientZone: string,
): Demand[] {
  const inSession = { what: SESSION, zone: sessionZone };
  const demands = stored.some(({ type }) => type === 'timestamp') ? [inSession] : [];
  for (const word of new Set(outline)) {
    if (SESSION_CLOCK.test(word)) demands.push(inSession);
    if (UTC_CLOCK.test(word)) demands.push({ what: `${word}()`, zone: UTC });
    const typed = TYPED_TIME.exec(word);
    if (!typed) continue;
    // The server ignores an offset in a literal. A literal without one may be in the client's zone or the session's.
    demands.push({ what: 'a typed time', zone: typed[1] ?? clientZone });
    if (!typed[1] && !isSameZone(clientZone, UTC)) demands.push(inSession);
  }
  return demands;
}

/** Gives a fixed offset where it can: then no hour is repeated, and differences are exact across summer time. */
export async function chooseZone(use: TimeUse, server: Server, warn: (message: string) => void): Promise<string> {
  const { outline, clientZone } = use;
  const sessionZone = offsetZone(server.offsetMinutes);
  const isAllUtc = sessionZone === UTC && !server.hasSummerTime && isSameZone(clientZone, UTC);
  const stored = isAllUtc ? [] : (await use.storedColumns()).filter(({ collation }) => collation === null);
  const demands = demandsOf(outline, stored, sessionZone, clientZone);
  const zonesAgree = agreeToday(sessionZone, clientZone);

  // A DATETIME column has no zone. It may hold the client's Dates, or the session's NOW().
  const hasZoneless = stored.some(({ type }) => type === 'datetime');
  const inClient = { what: "a DATETIME column that holds the client's times", zone: clientZone };
  if (hasZoneless && (zonesAgree || use.inLoop || use.hasBoundDates || demands.length === 0)) demands.push(inClient);
  if (hasZoneless && use.inLoop) demands.push({ what: "one that holds the session's", zone: sessionZone });

  const [first = { what: '', zone: zonesAgree ? sessionZone : UTC }] = demands;
  const other = demands.find(({ zone }) => !agreeToday(zone, first.zone));
  if (other) throw mixedZones(first, other);
  const isSummerShared = zonesAgree && server.hasSummerTime && !isSameZone(clientZone, sessionZone);
  const zone = isSummerShared && stored.length > 0 && agreeToday(first.zone, clientZone) ? clientZone : first.zone;

  if (hasZoneless && !zonesAgree) {
    warn(
      `A DATETIME column has no zone, and the client's is not the session's. The listings' times are written in ${nameOf(zone)}.`,
    );
  } else if (
    server.hasSummerTime &&
    zone !== clientZone &&
    (stored.length > 0 || outline.some((word) => /UNIX/.test(word)))
  ) {
    warn(
      `The listings' times are written at today's offset, ${zone}, so they are an hour off the server's own times ` +
        "from the other season. To avoid that, SET time_zone = '+00:00'.",
    );
  }
  return zone;
}

/** Whether the times that a loop's SELECT computes are in the session's zone. For one that uses no listing's times. */
export function computesInSession(outline: readonly string[], stored: StoredColumn[], server: Server): boolean {
  const sessionZone = offsetZone(server.offsetMinutes);
  const demands = demandsOf(outline, stored, sessionZone, UTC);
  if (stored.some(({ type }) => type === 'datetime')) demands.push({ what: 'a DATETIME column', zone: UTC });
  const [first] = demands;
  const other = demands.find(({ zone }) => first && !agreeToday(zone, first.zone));
  if (first && other) throw mixedZones(first, other);
  return !first || first.what === SESSION;
}

const nameOf = (zone: string): string => (zone === 'local' ? 'local time' : isSameZone(zone, UTC) ? 'UTC' : zone);

function mixedZones(first: Demand, other: Demand): FusionError {
  return new FusionError(
    'FUSION_NOT_SUPPORTED',
    `This statement's times cannot suit both ${first.what} (${nameOf(first.zone)}) and ${other.what} (${nameOf(other.zone)}). ` +
      "Give the client and the session one zone, bind a Date in place of a typed time, or filter with the listing's own WHERE.",
  );
}

/** Takes a result's times from the listings' zone to the one in which the client reads them. */
export function shiftBetween(from: string, to: string): TimeShift | undefined {
  if (isSameZone(from, to)) return undefined;
  return (text) => {
    const instant = new Date(readServerTime(text.slice(0, 19), from));
    // A zero date cannot be converted.
    return isStorable(wallClock(instant, to)) ? clockText(instant, to) + text.slice(19) : text;
  };
}
