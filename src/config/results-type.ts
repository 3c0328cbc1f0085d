import { configError } from './environment.js';

export type ResultsType = 'objects' | 'arrays' | 'arrow';

const RESULTS_TYPES = {
  objects: 'objects',
  arrays: 'arrays',
  arrow: 'arrow',
  dicts: 'objects',
  namedtuples: 'objects',
  tuples: 'arrays',
} as const;

export type ResultsTypeName = keyof typeof RESULTS_TYPES;

/** The Python SDK's other spellings are taken too, because its variable may be set for both. */
const SPELLINGS = new Map<string, ResultsType>([
  ...Object.entries(RESULTS_TYPES),
  ['dict', 'objects'],
  ['namedtuple', 'objects'],
  ['structsequence', 'objects'],
  ['structsequences', 'objects'],
  ['tuple', 'arrays'],
  ['pyarrow', 'arrow'],
]);

export function readResultsType(name: string, label?: string): ResultsType;
export function readResultsType(name: string | undefined): ResultsType | undefined;
export function readResultsType(name: string | undefined, label = 'resultsType'): ResultsType | undefined {
  if (name === undefined) return undefined;
  const type = SPELLINGS.get(String(name).trim().toLowerCase());
  if (type) return type;
  throw configError(`${label} must be one of ${Object.keys(RESULTS_TYPES).join(', ')}.`);
}
