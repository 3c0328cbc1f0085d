// What a program may do to mysql2 that is easy to lose in a wrapper.
import assert from 'node:assert/strict';
import ours from 'fusion-sql/promise';
import theirs from 'mysql2/promise';

const url = new URL(process.env.SINGLESTOREDB_URL);

class Settings {
  user = decodeURIComponent(url.username);
  password = decodeURIComponent(url.password);
  get host() {
    return url.hostname;
  }
  get port() {
    return Number(url.port);
  }
  get ssl() {
    return { rejectUnauthorized: true };
  }
}

async function observe(driver) {
  const pool = driver.createPool(new Settings());
  const { host, port, ssl } = pool.pool.config.connectionConfig;
  let heard = 0;
  pool.pool.on('connection', () => heard++).emit('connection');
  await pool.end();
  return { host, port, ssl, heard };
}

assert.deepEqual(await observe(ours), await observe(theirs));
