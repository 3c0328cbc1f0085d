export { demo } from './sandbox/demo-ids.js';
export type { Fault } from './sandbox/faults.js';
export type { RequestDetails } from './sandbox/request-handler.js';
export { type Sandbox, type SandboxOptions, startSandbox } from './sandbox/sandbox.js';
