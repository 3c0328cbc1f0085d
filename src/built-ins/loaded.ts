import type { Registry } from '../engine/define/registry.js';

/** Filled in when the engine loads. Until then nobody can have changed the default registry. */
export const loaded: { defaultRegistry?: Registry } = {};
