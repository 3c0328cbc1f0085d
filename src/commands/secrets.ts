// The one answer to "which part of this statement is secret", for errors, logs and the history.
import type { Registry } from '../fusion/registry.js';
import { type ForEachForm, parseForm } from '../sql/forms.js';
import { afterSecretLabel, afterSecretWord } from '../sql/secret-words.js';
import { DEFAULT_MODE, type SqlMode } from '../sql/sql-mode.js';
import { afterWords } from '../sql/text.js';
import { resemblance } from './guard.js';
import { formOf } from './index.js';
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
    const meant = resemblance(sql, 0, registry);
    // A grammar knows better than a resemblance to its own key.
    places.push(afterSecretWord(sql), reading && meant?.command === route?.handler.command ? undefined : meant?.end);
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
    // The guess will do.
  }
  const inSource = afterSecretLabel(sql.slice(0, body.start));
  if (inSource !== undefined) return { offset: inSource, isCertain: true };
  const text = sql.slice(body.start, body.end);
  // A loop in a loop is refused, and must not recurse here.
  if (formOf(text, registry)) return { offset: body.start, isCertain: false };
  const place = findSecret(text, mode, registry);
  return place && { ...place, offset: body.start + place.offset };
}
