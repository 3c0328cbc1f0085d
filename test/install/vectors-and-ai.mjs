// In a project without the openai package.
import assert from 'node:assert/strict';
import { openChatModel } from 'fusion-sql/ai';
import { createConnection } from 'fusion-sql/promise';
import { openVectorStore } from 'fusion-sql/vectors';

const connection = await createConnection(process.env.SINGLESTOREDB_URL);
assert.deepEqual(await (await openVectorStore(connection)).listIndexes(), []);
await connection.end();
await assert.rejects(openChatModel('embedder'), { code: 'FUSION_MISSING_DEPENDENCY', message: /npm install openai$/ });
