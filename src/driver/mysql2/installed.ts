import { configError } from '../../config/environment.js';

/** The releases whose private fields this folder knows, as in package.json. */
export const MYSQL2_RANGE = '~3.27.0';

const REPLACED = `fusion-sql is built on mysql2, but an override or alias has put fusion-sql in the place of that one too.
Leave fusion-sql's own mysql2 out of it. With fusion-sql installed as the dependency "mysql2":
  npm, in package.json:  "overrides": { "mysql2": { ".": "$mysql2", "mysql2": "${MYSQL2_RANGE}" } }
  pnpm, in package.json: "pnpm": { "overrides": { "mysql2": "$mysql2", "fusion-sql>mysql2": "${MYSQL2_RANGE}" } }
With fusion-sql installed under its own name:
  webpack, in module.rules and not in resolve.alias: { exclude: /node_modules.fusion-sql./, resolve: { alias: { mysql2: 'fusion-sql' } } }`;

/** Says what is wrong with the mysql2 that was found, before a missing private field gives a bare TypeError. */
export function checkInstalled(mysql2: object, { name, version }: { name: string; version: string }): void {
  // A bundler's alias of `mysql2` does not change its package.json,
  // but resolves to this package while it is still loading.
  if (name === 'fusion-sql' || !('createQuery' in mysql2)) throw configError(REPLACED);
  if (!version.startsWith(MYSQL2_RANGE.slice(1, MYSQL2_RANGE.lastIndexOf('.') + 1))) {
    throw configError(
      `fusion-sql needs mysql2 ${MYSQL2_RANGE}, but found ${version}. ` +
        'Remove the override, resolution or alias that gives it this version, and install again.',
    );
  }
}
