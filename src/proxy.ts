export type { ProxyOptions } from './proxy/options.js';
export { type FusionProxy, startProxy } from './proxy/start.js';
