import { FusionError } from '../errors/fusion-error.js';

export const VARIABLE_PREFIX = 'SINGLESTOREDB_';

const YES = ['1', 't', 'true', 'y', 'yes', 'on', 'enable', 'enabled'];
const NO = ['0', 'f', 'false', 'n', 'no', 'off', 'disable', 'disabled'];

export function configError(message: string, options?: ErrorOptions): FusionError {
  return new FusionError('FUSION_CONFIG_ERROR', message, options);
}

/** Reads `SINGLESTOREDB_<name>`. An empty variable counts as unset. */
export function readVariable(name: string): string | undefined {
  return process.env[VARIABLE_PREFIX + name] || undefined;
}

export function readFlag(name: string): boolean | undefined {
  const text = readVariable(name);
  return text === undefined ? undefined : parseFlag(text, VARIABLE_PREFIX + name);
}

export function parseFlag(text: string, label: string): boolean {
  const word = text.trim().toLowerCase();
  if (YES.includes(word)) return true;
  if (NO.includes(word)) return false;
  throw configError(`${label} must be true (${YES.join(', ')}) or false (${NO.join(', ')}).`);
}
