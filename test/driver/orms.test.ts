import { eq, sql } from 'drizzle-orm';
import * as mysqlCore from 'drizzle-orm/mysql-core';
import { drizzle } from 'drizzle-orm/mysql2';
import { drizzle as singlestoreDrizzle } from 'drizzle-orm/singlestore';
import * as singlestoreCore from 'drizzle-orm/singlestore-core';
import knex from 'knex';
import Mysql2Client from 'knex/lib/dialects/mysql2/index.js';
import { Kysely, sql as kyselySql, MysqlDialect } from 'kysely';
import { DataTypes, QueryTypes, Sequelize } from 'sequelize';
import { DataSource, EntitySchema } from 'typeorm';
import { expect, onTestFinished, test } from 'vitest';
import fusion from '../../src/index.js';
import { createPool } from '../../src/promise.js';
import { countingKernelRows } from '../support/same-rows.js';
import { names, useDriver } from './support.js';

const driver = useDriver();
const LIKE = 'SHOW WORKSPACE GROUPS LIKE ?';

function withDrizzle(open, table, { int, varchar, datetime }) {
  const pool = createPool(driver.options);
  const database = open(pool);
  const pets = table('pets', { id: int().primaryKey(), name: varchar({ length: 40 }), born: datetime() });
  return {
    create: (rows, within = database) => within.insert(pets).values(rows),
    read: () => database.select().from(pets).orderBy(pets.id),
    update: (id, name) => database.update(pets).set({ name }).where(eq(pets.id, id)),
    transaction: (work) => database.transaction(work),
    command: async (pattern) => (await database.execute(sql`SHOW WORKSPACE GROUPS LIKE ${pattern}`))[0],
    close: () => pool.end(),
  };
}

const ORMS = {
  'drizzle for MySQL': () => withDrizzle(drizzle, mysqlCore.mysqlTable, mysqlCore),
  'drizzle for SingleStore': () => withDrizzle(singlestoreDrizzle, singlestoreCore.singlestoreTable, singlestoreCore),

  kysely() {
    const database = new Kysely({ dialect: new MysqlDialect({ pool: fusion.createPool(driver.options) }) });
    return {
      create: (rows, within = database) => within.insertInto('pets').values(rows).execute(),
      read: () => database.selectFrom('pets').selectAll().orderBy('id').execute(),
      update: (id, name) => database.updateTable('pets').set({ name }).where('id', '=', id).execute(),
      transaction: (work) => database.transaction().execute(work),
      command: async (pattern) => (await kyselySql`SHOW WORKSPACE GROUPS LIKE ${pattern}`.execute(database)).rows,
      close: () => database.destroy(),
    };
  },

  knex() {
    class Client extends Mysql2Client {
      _driver() {
        return fusion;
      }
    }
    const database = knex({ client: Client, connection: driver.options });
    return {
      create: (rows, within = database) => within('pets').insert(rows),
      read: () => database('pets').orderBy('id'),
      update: (id, name) => database('pets').where({ id }).update({ name }),
      transaction: (work) => database.transaction(work),
      command: async (pattern) => (await database.raw(LIKE, [pattern]))[0],
      close: () => database.destroy(),
    };
  },

  sequelize() {
    const database = new Sequelize(driver.database.url, {
      dialectModule: fusion,
      dialectOptions: { fusion: driver.options.fusion },
      logging: false,
    });
    const pets = database.define('pet', { name: DataTypes.STRING, born: DataTypes.DATE }, { timestamps: false });
    return {
      create: (rows, transaction) => pets.bulkCreate(rows, { transaction }),
      read: () => pets.findAll({ order: ['id'], raw: true }),
      update: (id, name) => pets.update({ name }, { where: { id } }),
      transaction: (work) => database.transaction(work),
      command: (pattern) =>
        database.query('SHOW WORKSPACE GROUPS LIKE $1', { bind: [pattern], type: QueryTypes.SELECT }),
      close: () => database.close(),
    };
  },

  async typeorm() {
    const columns = { id: { type: 'int', primary: true }, name: { type: 'varchar' }, born: { type: 'datetime' } };
    const pets = new EntitySchema({ name: 'pets', columns });
    const { url } = driver.database;
    const extra = { fusion: driver.options.fusion };
    const source = await new DataSource({ type: 'mysql', driver: fusion, url, extra, entities: [pets] }).initialize();
    return {
      create: (rows, within = source.manager) => within.insert(pets, rows),
      read: () => source.manager.find(pets, { order: { id: 'ASC' } }),
      update: (id, name) => source.manager.update(pets, id, { name }),
      transaction: (work) => source.transaction(work),
      command: (pattern) => source.query(LIKE, [pattern]),
      close: () => source.destroy(),
    };
  },
};

test.each(Object.entries(ORMS))('%s creates, reads, updates, transacts and runs a command', async (_, open) => {
  const admin = await driver.connect();
  await admin.query('CREATE OR REPLACE TABLE pets (id INT PRIMARY KEY, name VARCHAR(40), born DATETIME)');
  const orm = await open();
  onTestFinished(orm.close);
  const pet = (id, name) => ({ id, name, born: new Date(Date.UTC(2020, id, 2, 3, 4, 5)) });

  await orm.create([pet(1, 'Mö'), pet(2, "O'Malley")]);
  await orm.update(1, 'Rex');
  await orm.transaction((within) => orm.create([pet(3, 'kept')], within));
  const abandoned = orm.transaction(async (within) => {
    await orm.create([pet(4, 'rolled back')], within);
    throw new Error('changed my mind');
  });
  await expect(abandoned).rejects.toThrow('changed my mind');

  const { result, scanned } = await countingKernelRows(async () => orm.read());
  expect(result).toEqual([pet(1, 'Rex'), pet(2, "O'Malley"), pet(3, 'kept')]);
  expect(scanned).toBe(3);
  expect(names(await orm.command('pro%'))).toEqual(['prod']);
});
