// Chooses the zone in which a listing's times are written into SQL. They are instants, and SQL's times are clock
// readings. NOW() and a TIMESTAMP are in the session's zone. What the client writes and reads is in the client's.
import { FusionError } from '../../errors/fusion-error.js';
import type { Server } from '../../session/server.js';
import type { SqlSession } from '../../session/sql-session.js';
import { clockText, isStorable, wallClock } from '../../wire/dates.js';
import type { TimeShift } from '../../wire/row-times.js';
import { readServerTime, serverTextOf } from '../../wire/server-times.js';
import type { Table } from './literal-table.js';
import { type TableHead, takesAllColumns } from './outline.js';

const SESSION_CLOCK =
  /^(NOW|SYSDATE|CUR(DATE|TIME)|CURRENT_(DATE|TIME|TIMESTAMP)|LOCALTIME(STAMP)?|UNIX_TIMESTAMP|FROM_UNIXTIME|@)$/;
const UTC_CLOCK = /^UTC_(TIMESTAMP|DATE|TIME)$/;
const TYPED_TIME = /^'\d{4}-\d\d?-\d\d?/;
const MOST_NAMES = 500;

export interface TimeUse {
  /** The SQL around the listings, without the Dates that were bound into it. */
  outline: readonly string[];
  clientZone: string;
  /** `unknown` where Dates arrive as text, so that any typed time may be one. */
  boundDates: 'none' | 'some' | 'unknown';
}

export function offsetZone(minutes: number): string {
  const digits = (value: number): string => String(Math.trunc(value)).padStart(2, '0');
  return `${minutes < 0 ? '-' : '+'}${digits(Math.abs(minutes) / 60)}:${digits(Math.abs(minutes) % 60)}`;
}

/** A handler's times that came from the database are clock readings already, and stay as they are. */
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

/** Gives a fixed offset where it can: then no hour is repeated, and differences are exact across summer time. */
export async function chooseZone(
  { outline, clientZone, boundDates }: TimeUse,
  server: Server,
  session: Pick<SqlSession, 'rows'>,
  warn: (message: string) => void,
): Promise<string> {
  const sessionZone = offsetZone(server.offsetMinutes);
  const readsUtc = outline.some((word) => UTC_CLOCK.test(word));
  if (isSameZone(sessionZone, clientZone) && !server.hasSummerTime && !readsUtc) return sessionZone;

  const stored = await storedTimeTypes(outline, session);
  const hasTypedTime = outline.some((word) => TYPED_TIME.test(word));
  const readsSession = stored.includes('timestamp') || outline.some((word) => SESSION_CLOCK.test(word));
  // A DATETIME column has no zone, so it is taken to hold what this client would store there.
  const isClients = !readsSession && !readsUtc && (hasTypedTime || stored.includes('datetime'));
  if (isClients) return clientZone;

  const zone = readsUtc ? offsetZone(0) : sessionZone;
  if (readsSession && zone !== sessionZone) throw mixedZones('UTC_TIMESTAMP()', 'UTC', sessionZone);
  // A bound Date follows the listings into their zone, where it would no longer suit a DATETIME column.
  const isClientsToo = boundDates === 'unknown' ? hasTypedTime : boundDates === 'some' && stored.includes('datetime');
  const now = new Date();
  if (isClientsToo && wallClock(now, zone).getTime() !== wallClock(now, clientZone).getTime())
    throw mixedZones('a time from the client', clientZone === 'Z' ? 'UTC' : `its timezone, ${clientZone}`, zone);
  if (server.hasSummerTime && (stored.length > 0 || outline.some((word) => /UNIX/.test(word)))) {
    warn(
      `The listings' times are written at today's offset, ${zone}, so they are an hour off the server's own times ` +
        "from the other season. To avoid that, SET time_zone = '+00:00'.",
    );
  }
  return zone;
}

/** Which of `datetime` and `timestamp` the statement may take from tables, or put into them. */
async function storedTimeTypes(outline: readonly string[], session: Pick<SqlSession, 'rows'>): Promise<string[]> {
  const names = [...new Set(outline)].filter((word) => /^[\p{L}_$][\p{L}\p{N}_$ -]*$/u.test(word)).slice(0, MOST_NAMES);
  const list = `(${names.map((name) => `'${name}'`)})`;
  const takesAny = takesAllColumns(outline) || outline.includes('INSERT') || outline.includes('REPLACE');
  const rows = await session.rows(
    `SELECT DISTINCT LOWER(DATA_TYPE) FROM information_schema.COLUMNS WHERE DATA_TYPE IN ('datetime', 'timestamp')
      AND (TABLE_SCHEMA = DATABASE() OR UPPER(TABLE_SCHEMA) IN ${list}) AND UPPER(TABLE_NAME) IN ${list}
      ${takesAny ? '' : `AND UPPER(COLUMN_NAME) IN ${list}`} LIMIT 2`,
  );
  return rows.map(([type]) => String(type));
}

function mixedZones(what: string, itsZone: string, sessionZone: string): FusionError {
  return new FusionError(
    'FUSION_NOT_SUPPORTED',
    `A listing's times cannot suit both ${what}, which is in ${itsZone}, and the server's clock, which is at ` +
      `${sessionZone}. Give the client and the session one zone, or filter with the listing's own WHERE.`,
  );
}

/** Takes a result's times from the listings' zone to the one in which the client reads them. */
export function shiftBetween(from: string, to: string): TimeShift | undefined {
  if (isSameZone(from, to)) return undefined;
  return (text) => {
    const instant = new Date(readServerTime(text.slice(0, 19), from));
    // A zero date is no instant.
    return isStorable(wallClock(instant, to)) ? clockText(instant, to) + text.slice(19) : text;
  };
}
