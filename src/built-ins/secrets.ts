// Finds the secret part of a statement. Errors, logs and the history all use this, so that they agree.
import type { Registry } from '../engine/define/registry.js';
import { type ForEachForm, parseForm } from '../engine/routing/forms.js';
import { afterSecretLabel, afterSecretWord } from '../sql/secret-words.js';
import { DEFAULT_MODE, type SqlMode } from '../sql/sql-mode.js';
import { afterWords } from '../sql/text.js';
import { formOf } from './claims.js';
import { resemblance, strayCommand } from './guard.js';
import { loaded } from './loaded.js';

export interface SecretPlace {
  /** Nothing from here on may be shown. */
  readonly offset: number;
  /** False for the rest of a command that could have had a secret, after a syntax error. */
  readonly isCertain: boolean;
}

export function findSecret(
  sql: string,
  mode = DEFAULT_MODE,
  registry = loaded.defaultRegistry,
): SecretPlace | undefined {
  if (formOf(sql, registry) === 'for-each') return secretInLoop(sql, mode, registry);
  const route = registry?.route(sql);
  // A handler from an older copy of this package cannot say.
  const reading = route?.handler.readSecrets?.(route.sql, mode);
  const places: (number | undefined)[] = [reading?.isCertain ? reading.offset : undefined];
  if (route && reading?.parses) {
    const afterKey = afterWords(route.sql, 0, route.handler.command.split(' ').length);
    const label = afterSecretLabel(sql.slice(afterKey));
    places.push(label && afterKey + label);
  } else {
    // If the command matched, use its grammar's secret positions instead of guessing from a typo.
    if (!route?.handler.secretClauses?.length)
      places.push((resemblance(sql, 0, registry) ?? strayCommand(sql, mode, registry))?.end);
    places.push(afterSecretWord(sql));
  }
  const certain = places.filter((place) => place !== undefined);
  const offset = Math.min(...certain, reading?.offset ?? sql.length);
  return offset < sql.length ? { offset, isCertain: certain.length > 0 } : undefined;
}

function secretInLoop(sql: string, mode: SqlMode, registry: Registry | undefined): SecretPlace | undefined {
  let body = { start: sql.search(/(?<=\bDO)\s|$/i), end: sql.length };
  try {
    ({ body } = parseForm(sql, mode) as ForEachForm);
  } catch {
    // In a loop that does not parse, the command may be anywhere.
    const stray = strayCommand(sql, mode, registry);
    if (stray) body = { start: stray.isMisplaced ? stray.start : sql.length, end: sql.length };
  }
  const head = sql.slice(0, body.start);
  const inSource = strayCommand(head, mode, registry)?.end;
  const inHead = afterSecretLabel(head.slice(0, inSource)) ?? inSource;
  if (inHead !== undefined) return { offset: inHead, isCertain: true };
  const text = sql.slice(body.start, body.end);
  // A loop in a loop is refused, and must not recurse here.
  if (formOf(text, registry)) return { offset: body.start, isCertain: false };
  const place = findSecret(text, mode, registry);
  if (!place) return undefined;
  // If the secret comes from a row's column, it may be a string literal in the loop's source.
  const isFromRow = /^[^'"]*?[\w`]\.[\w`]/.test(text.slice(place.offset));
  const firstString = isFromRow ? head.search(/['"]/) : -1;
  return { ...place, offset: firstString >= 0 ? firstString : body.start + place.offset };
}
