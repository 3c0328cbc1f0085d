import { z } from 'zod';
import { Refusal } from './reply.js';

const UNIT_MS: Record<string, number> = { h: 3_600_000, m: 60_000, s: 1000, ms: 1 };
const DURATION_PART = /(\d+(?:\.\d+)?)(ms|h|m|s)/g;
const dateTime = z.iso.datetime({ offset: true, local: true });

/** The moment that a date, a time (UTC unless it says otherwise) or a duration such as `3h30m` stands for. */
export function readExpiry(text: string | undefined, now: number): number | undefined {
  if (text === undefined) return undefined;
  const moment = new Date(momentOf(text, now)).getTime();
  if (Number.isNaN(moment)) throw new Refusal(400, 'expiresAt: must be a date, a time or a duration such as 3h30m');
  if (moment <= now) throw new Refusal(400, 'expiresAt: must be in the future');
  return moment;
}

function momentOf(text: string, now: number): number {
  if (z.iso.date().safeParse(text).success) return Date.parse(text);
  if (dateTime.safeParse(text).success) return Date.parse(/(Z|[+-]\d\d:\d\d)$/.test(text) ? text : `${text}Z`);
  if (text === '' || text.replace(DURATION_PART, '') !== '') return Number.NaN;
  const parts = [...text.matchAll(DURATION_PART)];
  return parts.reduce((moment, [, count, unit = '']) => moment + Number(count) * (UNIT_MS[unit] ?? 0), now);
}
