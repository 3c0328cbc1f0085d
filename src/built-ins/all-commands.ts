import { builtInHandlers } from '../../handlers/index.js';
import { completeWith } from './default-registry.js';

/** The commands of every connection that is given no registry of its own. It starts with the built-in ones. */
export const registry = completeWith(builtInHandlers);
