import { EventEmitter, errorMonitor } from 'node:events';
import type { Connection } from 'mysql2';
import { ERROR_CODES } from '../errors/codes.js';

type Method = (...args: unknown[]) => unknown;

/**
 * A failure of the Data API transport reaches mysql2 as an error packet, which holds a number but no name.
 * This gives such an error its `code` back before the caller sees it.
 */
export function restoreErrorCodes(connection: Connection): void {
  wrapMethods(connection, ['query', 'execute', 'prepare', 'ping', 'changeUser']);
}

function wrapMethods(target: object, names: string[]): void {
  for (const name of names) {
    const run = (Reflect.get(target, name) as Method).bind(target);
    const wrapped: Method = (...args) => {
      const command = run(...args.map((arg) => (typeof arg === 'function' ? wrapCallback(arg as Method, name) : arg)));
      return command instanceof EventEmitter ? command.on(errorMonitor, restoreCode) : command;
    };
    Object.defineProperty(target, name, { value: wrapped, configurable: true, writable: true });
  }
}

function wrapCallback(callback: Method, method: string): Method {
  return function (this: unknown, error, ...results) {
    if (error) restoreCode(error as NodeJS.ErrnoException);
    else if (method === 'prepare') wrapMethods(results[0] as object, ['execute']);
    return callback.call(this, error, ...results);
  };
}

function restoreCode(error: NodeJS.ErrnoException & { sqlState?: string }): void {
  // A server's own error of this number has another state.
  const [errno, sqlState] = ERROR_CODES.FUSION_NOT_SUPPORTED;
  if (error.errno === errno && error.sqlState === sqlState) error.code = 'FUSION_NOT_SUPPORTED';
  error.code ??= Object.entries(ERROR_CODES).find(([, facts]) => facts[0] === error.errno)?.[0];
}
