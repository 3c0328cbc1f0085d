// The hosted models' own endpoints. No model runs: each reply is worked out from the request's text.
import { createHash } from 'node:crypto';
import { z } from 'zod';
import { read, text } from '../input.js';
import { Refusal, Reply } from '../reply.js';
import { type Call, route } from '../router.js';

export const INFERENCE = '/inference/';

const embeddingRequest = z.object({
  model: text,
  input: z.union([text.transform((one) => [one]), z.array(text).min(1)]),
  dimensions: z.int().min(1).max(4096).default(64),
  encoding_format: z.enum(['float', 'base64']).default('float'),
});

const chatRequest = z.object({
  model: text,
  messages: z.array(z.object({ role: text, content: z.string() })).min(1),
  stream: z.boolean().default(false),
});

function checkRunning({ state, id }: Call): void {
  const model = [...state.models.values()].find(({ serviceID }) => serviceID === id);
  if (!model) throw new Refusal(404, `inference service ${id} not found`);
  if (model.status !== 'Active') throw new Refusal(503, `model ${model.name} is ${model.status}`);
}

/** Each word adds to the element that its hash picks, so texts that share words lie close together. */
function countWords(input: string, dimensions: number): number[] {
  const counts = Array<number>(dimensions).fill(0);
  for (const word of input.toLowerCase().match(/[\p{L}\p{N}]+/gu) ?? [input]) {
    const at = createHash('sha256').update(word).digest().readUInt32LE() % dimensions;
    counts[at] = (counts[at] ?? 0) + 1;
  }
  const length = Math.hypot(...counts);
  return counts.map((count) => count / length);
}

function embeddings(call: Call): object {
  checkRunning(call);
  const { model, input, dimensions, encoding_format } = read(embeddingRequest, call.json);
  const data = input.map((each, index) => {
    const values = countWords(each, dimensions);
    const embedding =
      encoding_format === 'float' ? values : Buffer.from(Float32Array.from(values).buffer).toString('base64');
    return { object: 'embedding', index, embedding };
  });
  return { object: 'list', model, data };
}

function chat(call: Call): object {
  checkRunning(call);
  const { model, messages, stream } = read(chatRequest, call.json);
  const content = `This is the sandbox, not a model. The last message was: ${messages.at(-1)?.content}`;
  const reply = (object: string, choice: object): object => {
    return { id: 'sandbox', object, created: 0, model, choices: [{ index: 0, ...choice }] };
  };
  if (!stream) return reply('chat.completion', { message: { role: 'assistant', content }, finish_reason: 'stop' });
  const words = content.split(/(?= )/).map((word) => ({ delta: { content: word }, finish_reason: null }));
  const chunks = [...words, { delta: {}, finish_reason: 'stop' }].map((part) => reply('chat.completion.chunk', part));
  const events = [...chunks.map((chunk) => JSON.stringify(chunk)), '[DONE]'];
  return Reply.text(events.map((event) => `data: ${event}\n\n`).join(''), 200, 'text/event-stream');
}

export const inferenceRoutes = [
  route(`POST ${INFERENCE}{serviceID}/embeddings`, embeddings),
  route(`POST ${INFERENCE}{serviceID}/chat/completions`, chat),
];
