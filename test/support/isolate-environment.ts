import { mkdtempSync, rmSync } from 'node:fs';
import { homedir, tmpdir } from 'node:os';
import { join } from 'node:path';
import { afterAll } from 'vitest';

// A developer's own settings must not steer a test, least of all towards their real organization.
for (const name of Object.keys(process.env)) {
  if (/^(SINGLESTOREDB|MYSQL|MARIADB)_/.test(name) || /^(https?|no)_proxy$/i.test(name)) delete process.env[name];
}

// Nor may their ~/.my.cnf. The downloaded MariaDB stays where it is.
process.env.XDG_CACHE_HOME ||= join(homedir(), '.cache');
const home = mkdtempSync(join(tmpdir(), 'fusion-sql-home-'));
Object.assign(process.env, { HOME: home, USERPROFILE: home });
afterAll(() => rmSync(home, { recursive: true, force: true }));

// A test that forgets its sandbox meets a closed local port, never the default API host.
process.env.SINGLESTOREDB_MANAGEMENT_BASE_URL = 'http://127.0.0.1:1';

// With this set, each child process would first read all of those certificates.
delete process.env.NODE_EXTRA_CA_CERTS;
