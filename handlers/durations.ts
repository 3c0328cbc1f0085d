import { z } from 'zod';

/** Lets a rule `_amount _unit` take its unit in the singular too, as in `EVERY 1 HOUR`. */
export function singularOrPlural<T>(duration: z.ZodType<T>): z.ZodType<T> {
  return z.preprocess((parsed) => {
    const { unit } = Object(parsed);
    return typeof unit === 'string' ? { ...Object(parsed), unit: unit.replace(/S?$/i, 'S') } : parsed;
  }, duration);
}
