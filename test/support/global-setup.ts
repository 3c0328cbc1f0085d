import { startTestDatabase } from '../../src/testing/database.js';

export default async function setup({ provide }) {
  const database = await startTestDatabase({ onProgress: console.log });
  console.log(`Testing against ${database.description}`);
  provide('databaseUrl', database.url);
  return database.close;
}
