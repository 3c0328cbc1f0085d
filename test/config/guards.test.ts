import { describe, expect, onTestFinished, test } from 'vitest';
import { FusionSession, Registry, runFusion } from '../../src/engine.js';
import { manageWorkspaces } from '../../src/management.js';
import { connect, createConnection, createPool, createPoolCluster, withDefaults } from '../../src/promise.js';
import { startProxy } from '../../src/proxy.js';
import { useFolder } from '../handlers/files/support.js';
import { failureOf } from '../support/failure.js';
import { useFusion } from '../support/fusion.js';

const fusion = useFusion();
const local = useFolder();
const api = () => ({ token: fusion.sandbox.token, baseUrl: fusion.sandbox.url });
const upload = () => {
  local.put({ 'a.ipynb': '{}' });
  return `UPLOAD SHARED FILE TO 'a.ipynb' FROM '${local.at('a.ipynb')}'`;
};
const urlOf = ({ user, password, host, port } = fusion.database.options) =>
  `mysql://${user}:${encodeURIComponent(password ?? '')}@${host}:${port}/`;

async function ask(opening, sql) {
  const connection = await opening;
  onTestFinished(() => connection.end());
  return connection.query(sql);
}

async function askProxy(options, sql) {
  const proxy = await startProxy(options);
  onTestFinished(() => proxy.close({ drainTimeoutMs: 0 }));
  const connection = await createConnection({ uri: proxy.url, fusion: { enabled: false } });
  return connection.query(sql).finally(() => connection.end());
}

async function askWorkspace(options, sql) {
  const workspace = await manageWorkspaces(options).workspaces.find({ name: 'reporting' }, { name: 'prod' });
  const { user, password } = fusion.database.options;
  return ask(workspace.connect({ user, password, sslDisabled: true }), sql);
}

const ENTRIES = {
  createConnection: (given, sql) => ask(createConnection({ ...fusion.database.options, fusion: given }), sql),
  createPool: (given, sql) => ask(createPool({ ...fusion.database.options, fusion: given }), sql),
  createPoolCluster(given, sql) {
    const cluster = createPoolCluster();
    onTestFinished(() => cluster.end());
    cluster.add({ ...fusion.database.options, fusion: given });
    return cluster.of('*').query(sql);
  },
  connect: (given, sql) => ask(connect(urlOf(), { fusion: given }), sql),
  startProxy: (given, sql) => askProxy({ url: urlOf(), localDir: local.path, fusion: given }, sql),
  runFusion: (given, sql) => runFusion(sql, given),
  FusionSession: (given, sql) => new FusionSession(given).run(sql),
  manageWorkspaces: (given, sql) => askWorkspace(given, sql),
};

const inherited = (guard) => Object.assign(Object.create(guard), api());
function fromGetters(guard) {
  class Settings {}
  for (const [name, value] of Object.entries(guard))
    Object.defineProperty(Settings.prototype, name, { get: () => value });
  return Object.assign(new Settings(), api());
}
const SHAPES = [(guard) => ({ ...api(), ...guard }), inherited, fromGetters];

describe.each(Object.entries(ENTRIES))('%s', (_name, enter) => {
  const failure = (given, sql = upload()) => failureOf((async () => enter(given, sql))());

  test('runs a file command that the guards allow', async () => {
    await enter({ ...api(), enabled: true, registry: undefined, localFiles: { root: local.path } }, upload());
    expect(fusion.sandbox.files('shared').has('a.ipynb')).toBe(true);
  });

  test('allows no file under an empty localFiles, however the option is held', async () => {
    for (const localFiles of [false, '', null, 0, { refusal: '' }]) {
      for (const shape of SHAPES) expect((await failure(shape({ localFiles }))).message).toMatch(/allows none/);
    }
    expect(fusion.changes()).toEqual([]);
  });

  test('runs no command when it is turned off or the registry leaves it out', async () => {
    for (const guard of [{ enabled: false }, { enabled: 0 }, { registry: new Registry() }]) {
      for (const shape of SHAPES) expect([1064, 1235]).toContain((await failure(shape(guard))).errno);
    }
    expect(fusion.changes()).toEqual([]);
  });

  test.each([
    [{ registery: new Registry() }, /registery is not an option/],
    [{ localfiles: false }, /localfiles is not an option/],
    [{ fusion: { enabled: false } }, /fusion is not an option/],
    [{ enabled: 'false' }, /enabled must be true or false/],
    [{ registry: null }, /registry must be a Registry/],
    [{ registry: [] }, /registry must be a Registry/],
    [{ localFiles: { rot: '.' } }, /localFiles.rot is not an option/],
    ...[true, 'some/dir', [], {}, { root: '' }, { root: undefined }, { root: '.', refusal: true }].map((localFiles) => [
      { localFiles },
      /localFiles must be/,
    ]),
  ])('refuses %j', async (guard, message) => {
    for (const shape of SHAPES) {
      expect(await failure(shape(guard))).toMatchObject({
        code: 'FUSION_CONFIG_ERROR',
        message: expect.stringMatching(message),
      });
    }
    expect(fusion.sandbox.requests).toEqual([]);
  });

  test('refuses what only looks like an object of options', async () => {
    for (const given of [false, 'off', [], new Registry(), new Map(), Promise.resolve({})]) {
      expect((await failure(given, 'SHOW FUSION COMMANDS')).message).toMatch(/must be an object/);
    }
  });
});

test.each([
  { localFiles: false },
  { local_files: { root: '.' } },
  { registry: new Registry() },
  { enabled: false },
  { fusionEnabled: false },
  { fusoin: { enabled: false } },
])('refuses %j beside the fusion option', async (stray) => {
  const options = { ...fusion.database.options, ...stray };
  const [name] = Object.keys(stray);
  expect(() => createConnection(options)).toThrow(`${name} is not a connection option`);
  expect(() => createPool(options)).toThrow(`${name} is not a connection option`);
  await expect(connect(urlOf(), stray)).rejects.toThrow(`${name} is not a connection option`);
  await expect(startProxy(stray)).rejects.toThrow(`${name} is not an option`);
});

test("reads the guards in a URL's query, or refuses them", async () => {
  const uri = `${urlOf()}?fusion=${encodeURIComponent('{"localFiles":false}')}`;
  await expect(ask(createConnection({ uri, fusion: api() }), upload())).rejects.toThrow('allows none');
  for (const query of ['localFiles=false', 'fusion.enabled=false', 'fusion=false', 'fusion={"enabled":"no"}']) {
    expect(() => createConnection(`${urlOf()}?${query}`)).toThrow(/fusion/);
    await expect(connect(`${urlOf()}?${query}`)).rejects.toThrow('unknown option');
  }
});

test('keeps a guard when stronger options give only a token', async () => {
  const guarded = { fusion: { localFiles: false } };
  const attempts = [
    () => withDefaults(guarded, () => ask(connect(urlOf(), { fusion: api() }), upload())),
    () => withDefaults(guarded, () => askWorkspace(api(), upload())),
    () => ask(connect({ url: urlOf(), ...guarded }, { fusion: api() }), upload()),
    () => ask(connect(urlOf(), Object.create({ fusion: { ...api(), localFiles: false } })), upload()),
  ];
  for (const attempt of attempts) await expect(attempt()).rejects.toThrow('allows none');
});

test('the proxy refuses guards that it would not apply', async () => {
  await expect(startProxy({ url: { url: urlOf(), fusion: { enabled: false } } })).rejects.toThrow('url.fusion');
  const narrower = { localFiles: { root: local.at('inner') } };
  await expect(startProxy({ localDir: local.path, fusion: narrower })).rejects.toThrow('different folders');
});

test("one statement cannot have guards other than its session's", async () => {
  const options = { ...api(), localFiles: { root: local.path } };
  const session = new FusionSession(options);
  for (const guard of [{ localFiles: false }, { registry: new Registry() }]) {
    await expect(session.run(upload(), guard)).rejects.toThrow('options of the session');
  }
  await session.run(upload(), options);
  expect(fusion.changes()).toHaveLength(1);
});
