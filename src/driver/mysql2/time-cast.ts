import type { ConnectionOptions, TypeCast, TypeCastField } from 'mysql2';
import { readServerTime, rememberText } from '../../wire/server-times.js';

type TimeOptions = Pick<ConnectionOptions, 'timezone' | 'dateStrings' | 'typeCast'>;

const TIME_TYPES = ['DATE', 'DATETIME', 'TIMESTAMP'];

/** A `typeCast` that gives what these options would, in Dates that remember the server's text. */
export function timeCast({ timezone = 'local', dateStrings, typeCast }: TimeOptions): TypeCast {
  if (typeCast === false) return false;
  const cast: Exclude<TypeCast, boolean> = typeof typeCast === 'function' ? typeCast : (_, next) => next();
  return (field, next) => {
    if (!TIME_TYPES.includes(field.type)) return cast(field, next);
    // A cell can be read only once.
    const text = field.string('ascii');
    const again: TypeCastField = {
      ...field,
      string: () => text,
      buffer: () => (text === null ? null : Buffer.from(text)),
    };
    const staysText = Array.isArray(dateStrings) ? dateStrings.some((type) => type === field.type) : dateStrings;
    const value = cast(again, () => (text === null || staysText ? text : readServerTime(text, timezone)));
    return value instanceof Date && text !== null ? rememberText(value, text) : value;
  };
}
