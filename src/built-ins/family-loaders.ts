import type { SQLHandler } from '../engine/define/registry.js';

/**
 * By a command's key, loads the module in `handlers/` that defines it. The build fills this in. For a command that is
 * not here, all of them are loaded.
 */
export const FAMILY_LOADERS: Partial<Record<string, () => Promise<SQLHandler[]>>> = {};
