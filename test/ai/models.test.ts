import { expect, onTestFinished, test, vi } from 'vitest';
import { openChatModel, openEmbeddingModel } from '../../src/ai.js';
import { manageWorkspaces } from '../../src/management.js';
import { demo, startSandbox } from '../../src/sandbox.js';
import { failureOf } from '../support/failure.js';

const REPLY = 'This is the sandbox, not a model. The last message was: ';

async function setUp(variables = {}) {
  const sandbox = await startSandbox();
  onTestFinished(sandbox.close);
  onTestFinished(() => void vi.unstubAllEnvs());
  const own = {
    MANAGEMENT_BASE_URL: sandbox.url,
    MANAGEMENT_TOKEN: sandbox.token,
    USER_TOKEN: sandbox.token,
    PROJECT: demo.inferenceProject,
  };
  for (const [name, value] of Object.entries({ ...own, ...variables })) vi.stubEnv(`SINGLESTOREDB_${name}`, value);
  return {
    sandbox,
    posts: () => sandbox.requestDetails.filter(({ method }) => method === 'POST'),
    answerWith: (fault) => sandbox.inject({ method: 'POST', status: 200, ...fault }),
    describeAs: (model) => sandbox.inject({ method: 'GET', status: 200, body: { name: 'embedder', ...model } }),
  };
}

async function collect(pieces) {
  const all = [];
  for await (const piece of pieces) all.push(piece);
  return all;
}

test('finds a model by name, and chats with it whole or in pieces', async () => {
  const { sandbox, posts } = await setUp({ MANAGEMENT_TOKEN: '', USER_TOKEN: '', PROJECT: '' });
  const management = manageWorkspaces({ baseUrl: sandbox.url, token: sandbox.token });
  const chat = await openChatModel('embedder', { management, projectId: demo.inferenceProject, apiKey: sandbox.token });
  expect(await chat.complete('Hi', { parameters: { temperature: 0 } })).toEqual({
    text: `${REPLY}Hi`,
    finishReason: 'stop',
  });
  expect(posts()[0].body).toEqual({
    model: 'embedder',
    messages: [{ role: 'user', content: 'Hi' }],
    stream: false,
    temperature: 0,
  });
  const pieces = await collect(
    chat.stream([
      { role: 'system', content: 'Be brief' },
      { role: 'user', content: 'é\n\n😀' },
    ]),
  );
  expect(pieces.length).toBeGreaterThan(5);
  expect(pieces.join('')).toBe(`${REPLY}é\n\n😀`);
});

test('embeds in batches, and in the order of the texts', async () => {
  const { posts, answerWith } = await setUp();
  const model = await openEmbeddingModel('embedder');
  const [red, stone, again] = await model.embed(['red apple', 'stone', 'Apple, red'], { batchSize: 2 });
  expect(posts().map(({ body }) => body.input)).toEqual([['red apple', 'stone'], ['Apple, red']]);
  expect([red.constructor, red.length, red]).toEqual([Float32Array, 64, again]);
  expect(stone).not.toEqual(red);
  answerWith({ body: { data: [1, 0].map((index) => ({ index, embedding: [index] })) } });
  expect(await model.embed(['a', 'b'])).toEqual([Float32Array.of(0), Float32Array.of(1)]);
  expect(await model.embed([])).toEqual([]);
  await expect(model.embed(['a', ''])).rejects.toThrow('Text 1 must be');
  await expect(model.embed('abc')).rejects.toThrow('an array of texts');
});

test('no OPENAI_ variable reaches a request or turns on a log', async () => {
  const { sandbox, posts } = await setUp();
  for (const name of ['API_KEY', 'ADMIN_KEY', 'ORG_ID', 'PROJECT_ID', 'WEBHOOK_SECRET'])
    vi.stubEnv(`OPENAI_${name}`, 'leak');
  vi.stubEnv('OPENAI_BASE_URL', `${sandbox.url}/leak`);
  vi.stubEnv('OPENAI_CUSTOM_HEADERS', 'X-Other: leak\nAuthorization: Bearer leak\nUser-Agent: leak');
  vi.stubEnv('OPENAI_LOG', 'debug');
  const log = vi.spyOn(console, 'debug');
  await (await openEmbeddingModel('embedder')).embed(['a']);
  const chat = await openChatModel('embedder');
  await chat.complete('a');
  await collect(chat.stream('a'));
  expect(posts().map(({ headers }) => headers.authorization)).toEqual(Array(3).fill(`Bearer ${sandbox.token}`));
  expect(log).not.toHaveBeenCalled();

  vi.stubEnv('SINGLESTOREDB_USER_TOKEN', '');
  await expect(chat.complete('a')).rejects.toMatchObject({ code: 'FUSION_MISSING_TOKEN' });
  await expect(openChatModel('embedder')).rejects.toThrow('Set SINGLESTOREDB_USER_TOKEN or the apiKey option');
  expect(JSON.stringify(sandbox.requestDetails)).not.toContain('leak');
});

test('with a URL and a platform nothing is looked up, and the key is asked for each time', async () => {
  const { sandbox, posts, answerWith } = await setUp({ INFERENCE_API_HOSTING_PLATFORM: 'Azure' });
  vi.stubEnv('SINGLESTOREDB_INFERENCE_API_BASE_URL', `${sandbox.url}/own/`);
  let key = 'first';
  const chat = await openChatModel('mine', { apiKey: async () => key });
  key = 'second';
  answerWith({ body: { choices: [{ message: { content: 'Cut' }, finish_reason: 'length' }] } });
  expect(await chat.complete('a')).toEqual({ text: 'Cut', finishReason: 'length' });
  expect(sandbox.requests).toEqual([{ method: 'POST', path: '/own/chat/completions' }]);
  expect(posts()[0].headers.authorization).toBe('Bearer second');
});

test.each([
  [{ hostingPlatform: 'Amazon' }, 'is hosted on Amazon'],
  [{ connectionURL: '' }, 'has no connection URL'],
  [{ connectionURL: 'http://models.example.test/' }, 'must be https://'],
  [{ connectionURL: 'https://user:secret@models.example.test/' }, 'with no credentials'],
])('a model with %j is refused on opening', async (model, message) => {
  const { describeAs } = await setUp();
  describeAs({ hostingPlatform: 'Nova', ...model });
  await expect(openEmbeddingModel('embedder')).rejects.toThrow(message);
});

test('names an unknown model, a suspended one, a wrong key and a wrong option', async () => {
  await setUp();
  await expect(openChatModel('nobody')).rejects.toMatchObject({ code: 'FUSION_NOT_FOUND' });
  const chatting = async (name, options) => (await openChatModel(name, { maxRetries: 0, ...options })).complete('a');
  await expect(chatting('summarizer')).rejects.toThrow(
    "The request to the model 'summarizer' failed: 503 model summarizer is Suspended",
  );
  await expect(chatting('embedder', { apiKey: 'wrong' })).rejects.toMatchObject({ code: 'FUSION_UNAUTHORIZED' });
  await expect(chatting('embedder', { apiKey: 'a\nb' })).rejects.toThrow('a line break');
  await expect(chatting('embedder', { baseURL: '' })).rejects.toThrow('baseURL is not an option');
});

test.each([
  [{ reset: true, status: undefined }, 'FUSION_API_UNREACHABLE'],
  [{ hang: true, status: undefined }, 'FUSION_API_TIMEOUT'],
  [{ status: 307, headers: { location: '/elsewhere' } }, 'FUSION_API_ERROR'],
  [{ body: '<html>' }, 'FUSION_API_BAD_REPLY'],
  [{ body: { choices: [], data: [] } }, 'FUSION_API_BAD_REPLY'],
  [{ body: { data: [{ index: 0, embedding: [null] }] } }, 'FUSION_API_BAD_REPLY'],
  [{ body: 'data: {"choices":[{"delta":{"content":"Half"}}]}\n\n' }, 'FUSION_API_BAD_REPLY'],
])('the answer %j is %s', async (fault, code) => {
  const { answerWith, posts } = await setUp();
  const options = { maxRetries: 0, timeoutMs: fault.hang && 100 };
  const [chat, embedder] = await Promise.all([
    openChatModel('embedder', options),
    openEmbeddingModel('embedder', options),
  ]);
  answerWith({ ...fault, times: Infinity });
  for (const ask of [() => chat.complete('a'), () => collect(chat.stream('a')), () => embedder.embed(['a'])]) {
    await expect(ask()).rejects.toMatchObject({ code });
  }
  expect(posts().map(({ path }) => path)).not.toContain('/elsewhere');
});

test('an error that echoes the key does not show it', async () => {
  const { answerWith, sandbox } = await setUp();
  answerWith({ status: 400, body: { error: { message: `bad key ${sandbox.token}\x1b[2J` } } });
  const error = await failureOf((await openChatModel('embedder')).complete('a'));
  expect([error.message, error.cause]).toEqual([
    "The request to the model 'embedder' failed: 400 bad key *** [2J",
    undefined,
  ]);
});

test('a signal stops a stream with an error, not a short reply', async () => {
  const { answerWith } = await setUp();
  const chat = await openChatModel('embedder');
  answerWith({ status: undefined, halfBody: true, hang: true });
  const controller = new AbortController();
  const pieces = chat.stream('a', { signal: controller.signal });
  expect((await pieces.next()).value).toBe('This');
  controller.abort();
  await expect(collect(pieces)).rejects.toMatchObject({ code: 'FUSION_CANCELLED' });
});
