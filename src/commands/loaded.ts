import type { Registry } from '../fusion/registry.js';

/** Filled in when the engine loads. Until then nobody can have changed the default registry. */
export const loaded: { defaultRegistry?: Registry } = {};
