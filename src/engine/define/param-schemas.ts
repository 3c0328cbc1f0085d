import { z } from 'zod';
import { parseTime, TIME_FORMS } from '../result/time-text.js';
import type { Reference } from './resolve.js';

const SECONDS_IN = { SECONDS: 1, MINUTES: 60, HOURS: 3600, DAYS: 86_400 };

/** For a rule such as `IN GROUP { group_id | group_name }`: a choice of a rule ending in `_id` and another. */
export const referenceParam = z
  .record(z.string(), z.string().min(1, 'a name or an ID cannot be empty'))
  .transform((choice): Reference => {
    const [rule = '', text = ''] = Object.entries(choice)[0] ?? [];
    return /(^|_)id$/.test(rule) ? { id: text } : { name: text };
  });

/** For a rule such as `AFTER _amount _unit`, where the unit is SECOND(S), MINUTE(S), HOUR(S) or DAY(S). Gives seconds. */
export const durationParam = z
  .object({
    amount: z.number().nonnegative('a duration cannot be negative'),
    unit: z.preprocess(
      (unit) => (typeof unit === 'string' ? unit.replace(/S?$/i, 'S') : unit),
      keywordParam(['SECONDS', 'MINUTES', 'HOURS', 'DAYS']),
    ),
  })
  .transform(({ amount, unit }) => amount * SECONDS_IN[unit]);

/** For one of the given words, typed in any case. Gives it as it is spelt here. */
export function keywordParam<const Word extends string>(words: readonly Word[]): z.ZodType<Word> {
  const spell = (typed: string): string => words.find((word) => word.toUpperCase() === typed.toUpperCase()) ?? typed;
  return z.preprocess(
    (typed) => (typeof typed === 'string' ? spell(typed) : typed),
    z.literal(words, `expected one of ${words.join(', ')}`),
  );
}

/** For a quoted date or time, which is in UTC unless it has an offset. */
export const timeParam = z
  .string()
  .transform(parseTime)
  .pipe(z.number(`expected a time such as ${TIME_FORMS}`))
  .transform((time) => new Date(time));
