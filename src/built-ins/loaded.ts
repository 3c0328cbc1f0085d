import type { Registry } from '../engine/define/registry.js';

/** Set once the default registry has every command. Until then nobody can have changed it. */
export const loaded: { defaultRegistry?: Registry } = {};
