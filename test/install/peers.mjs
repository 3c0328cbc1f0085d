// In a project with the newest optional peers that this Node allows.
import assert from 'node:assert/strict';
import { Table } from 'apache-arrow';
import { openChatModel, openEmbeddingModel } from 'fusion-sql/ai';
import * as driver from 'fusion-sql/promise';
import { demo, startSandbox } from 'fusion-sql/sandbox';
import { arrowJob } from './main-job.cjs';

assert.equal((await arrowJob(driver)).constructor, Table);

const sandbox = await startSandbox();
process.env.SINGLESTOREDB_MANAGEMENT_BASE_URL = sandbox.url;
process.env.SINGLESTOREDB_MANAGEMENT_TOKEN = sandbox.token;
const options = { projectId: demo.inferenceProject, apiKey: sandbox.token };

const [vector] = await (await openEmbeddingModel('embedder', options)).embed(['a text']);
assert.equal(vector.length, 64);

const chat = await openChatModel('embedder', options);
let streamed = '';
for await (const piece of chat.stream('Hi')) streamed += piece;
assert.match(streamed, /Hi$/);
assert.equal((await chat.complete('Hi')).text, streamed);

const stranger = await openChatModel('embedder', { ...options, apiKey: 'wrong' });
await assert.rejects(stranger.complete('Hi'), { code: 'FUSION_UNAUTHORIZED' });
await sandbox.close();
