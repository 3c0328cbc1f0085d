// `npm start`: the shell, on the sandbox and a throwaway database. The database's watchdog stops it even after SIGKILL.
import { exitSoon, main } from '../dist/src/cli/program.js';
import { startTestDatabase } from '../dist/src/testing/database.js';

const args = process.argv.slice(2);
const say = (message) => process.stderr.write(`${message}\n`);

async function startDatabase() {
  try {
    const database = await startTestDatabase({ docker: false, onProgress: say });
    say(`Using ${database.description}.`);
    return database;
  } catch (error) {
    say(`There is no local database, so only Fusion commands will run. ${error.message}`);
    return undefined;
  }
}

// Settings meant for a real organization must not steer the demo.
for (const name of Object.keys(process.env)) {
  if (name.startsWith('SINGLESTOREDB_') && !name.startsWith('SINGLESTOREDB_FUSION_')) delete process.env[name];
}
// npm runs scripts in the package's folder, but the paths that people type start from their own.
process.chdir(process.env.INIT_CWD ?? '.');

if (args[0] === 'sandbox' || args.some((arg) => ['--help', '--version', '-V'].includes(arg))) {
  exitSoon(await main(args));
} else {
  const database = await startDatabase();
  if (database) process.env.SINGLESTOREDB_URL = database.url;
  const exitCode = await main(['--sandbox', ...args, '--no-defaults']);
  await database?.close();
  exitSoon(exitCode);
}
