import { expect, test } from 'vitest';
import { useDatabase } from '../support/database.js';
import { DOORS, openDoor } from '../support/every-door.js';

const database = useDatabase();

test.each(DOORS)('%s: the server gets its own statements about the cluster', async (name) => {
  const door = await openDoor(name, database);
  expect((await door.run('USE cluster;')).error).toMatch(/Unknown database 'cluster'/);
  expect((await door.run('SHOW CLUSTER STATUS;')).error).toMatch(/1064/);
});
