// Test files share a worker, so that the dependencies load once. This gives each file its own copy of the project's
// modules, and fails a file that leaves anything behind for the next.
import dns from 'node:dns';
import fs from 'node:fs';
import { Socket } from 'node:net';
import timers from 'node:timers';
import { setTimeout as delay } from 'node:timers/promises';
// Node wraps process.chdir when this loads.
import 'node:worker_threads';
import mysql2 from 'mysql2';
import promised from 'mysql2/promise';
import { afterAll, expect, vi } from 'vitest';

vi.resetModules();

const { Connection, Pool, PoolConnection } = mysql2;
const CLASSES = [Socket, Connection, Pool, PoolConnection, promised.Connection, promised.PromisePool];
const SHARED = {
  ...{ globalThis, console, process, performance, Date, Error, Object, dns, fs, timers, mysql2, promised },
  ...Object.fromEntries(CLASSES.map(({ name, prototype }) => [`${name}.prototype`, prototype])),
};

/** Inherited ones too. Getters are left unread, since some load a module. */
const propertiesOf = (object) =>
  object ? { ...propertiesOf(Object.getPrototypeOf(object)), ...Object.getOwnPropertyDescriptors(object) } : {};

const sharedFunctions = () =>
  Object.entries(SHARED).flatMap(([name, owner]) =>
    Object.entries(propertiesOf(owner))
      .filter(([, { value }]) => typeof value === 'function')
      .map(([key, { value }]) => ({ name: `${name}.${key}`, isIntact: () => owner[key] === value })),
  );

/** Sockets, servers, timers, child processes, and listeners such as those for signals. */
function inUse() {
  const listeners = process.eventNames().flatMap((name) => process.listeners(name).map(() => `on ${String(name)}`));
  return [...process.getActiveResourcesInfo(), ...listeners];
}

function addedTo(before, now) {
  const added = [...now];
  for (const name of before) if (added.includes(name)) added.splice(added.indexOf(name), 1);
  return added;
}

const start = { variables: { ...process.env }, cwd: process.cwd(), functions: sharedFunctions(), inUse: inUse() };

// Registered early, so it runs after all of the file's own hooks.
afterAll(async () => {
  vi.useRealTimers().restoreAllMocks().unstubAllGlobals().unstubAllEnvs();
  for (const name of Object.keys(process.env)) if (!(name in start.variables)) delete process.env[name];
  Object.assign(process.env, start.variables);

  expect(process.cwd()).toBe(start.cwd);
  const patched = start.functions.filter(({ isIntact }) => !isIntact()).map(({ name }) => name);
  expect(patched, 'this file must restore what it patches').toEqual([]);
  // Opening and closing take a moment. vi.waitFor would count its own timers.
  await delay(0);
  const leftOpen = () => addedTo(start.inUse, inUse());
  for (let tries = 0; tries < 2000 && leftOpen().length > 0; tries++) await delay(10);
  expect(leftOpen(), 'this file must close what it opens').toEqual([]);
});
