import { z } from 'zod';
import type { ModelOptions } from './ai/endpoint.js';
import { badReply, reachModel } from './ai/requests.js';
import { knownOptions } from './config/given-options.js';
import { invalidValue } from './management/errors.js';

export { FusionError, hasCode } from './errors/fusion-error.js';
export type { ModelOptions };

export interface Message {
  role: 'system' | 'user' | 'assistant';
  content: string;
}

export interface RequestOptions {
  /** More fields for the request's body, such as `{ temperature: 0 }`. */
  parameters?: Record<string, unknown>;
  signal?: AbortSignal;
}

export interface ChatModel {
  /** A `finishReason` of 'length' means that the text was cut short. */
  complete(
    prompt: string | readonly Message[],
    options?: RequestOptions,
  ): Promise<{ text: string; finishReason?: string }>;
  /** The reply's text, piece by piece. */
  stream(prompt: string | readonly Message[], options?: RequestOptions): AsyncGenerator<string, void>;
}

export interface EmbeddingModel {
  /** One vector for each text, in order. A request holds at most `batchSize` texts, by default 32. */
  embed(texts: readonly string[], options?: RequestOptions & { batchSize?: number }): Promise<Float32Array[]>;
}

const choice = z.object({ message: z.object({ content: z.string() }), finish_reason: z.string().nullish() });
const chatReply = z.object({ choices: z.tuple([choice], z.unknown()) });
const embeddingReply = z.object({ data: z.array(z.object({ index: z.int(), embedding: z.array(z.number()).min(1) })) });

function messagesOf(prompt: string | readonly Message[]): Message[] {
  if (typeof prompt === 'string') return [{ role: 'user', content: prompt }];
  if (Array.isArray(prompt) && prompt.length > 0) return prompt;
  throw invalidValue('A prompt must be a string, or an array of one or more messages.');
}

/** A client of the hosted chat model of this name. It needs the openai package, and nothing needs closing. */
export async function openChatModel(model: string, options: ModelOptions = {}): Promise<ChatModel> {
  const prepare = await reachModel(model, options);
  return {
    async complete(prompt, given = {}) {
      const { parameters, signal } = knownOptions(given, ['parameters', 'signal']);
      const body = { ...parameters, model, messages: messagesOf(prompt), stream: false } as const;
      const { client, fail } = await prepare(signal);
      const { data } = chatReply.safeParse(await client.chat.completions.create(body, { signal }).catch(fail));
      if (!data) throw badReply(model, 'has no text');
      const [{ message, finish_reason }] = data.choices;
      return { text: message.content, finishReason: finish_reason ?? undefined };
    },

    async *stream(prompt, given = {}) {
      const { parameters, signal } = knownOptions(given, ['parameters', 'signal']);
      const body = { ...parameters, model, messages: messagesOf(prompt), stream: true } as const;
      const { client, fail } = await prepare(signal);
      try {
        let isWhole = false;
        for await (const { choices } of await client.chat.completions.create(body, { signal })) {
          const first = choices?.find(({ index }) => !index);
          if (first?.delta?.content) yield first.delta.content;
          isWhole ||= Boolean(first?.finish_reason);
        }
        if (!isWhole) throw badReply(model, 'broke off before its end');
      } catch (error) {
        fail(error);
      }
    },
  };
}

/** A client of the hosted embedding model of this name. It needs the openai package, and nothing needs closing. */
export async function openEmbeddingModel(model: string, options: ModelOptions = {}): Promise<EmbeddingModel> {
  const prepare = await reachModel(model, options);
  return {
    async embed(texts, given = {}) {
      const { parameters, signal, batchSize = 32 } = knownOptions(given, ['parameters', 'signal', 'batchSize']);
      if (!Array.isArray(texts)) throw invalidValue('embed takes an array of texts.');
      const bad = texts.findIndex((text) => typeof text !== 'string' || text === '');
      if (bad >= 0) throw invalidValue(`Text ${bad} must be a string that is not empty.`);
      if (!Number.isInteger(batchSize) || batchSize < 1)
        throw invalidValue('batchSize must be a whole number above 0.');

      const vectors: Float32Array[] = [];
      while (vectors.length < texts.length) {
        const input: string[] = texts.slice(vectors.length, vectors.length + batchSize);
        // Without a format the package asks for base64, and misreads a server that sends numbers all the same.
        const body = { ...parameters, model, input, encoding_format: 'float' } as const;
        const { client, fail } = await prepare(signal);
        const reply = embeddingReply.safeParse(await client.embeddings.create(body, { signal }).catch(fail));
        const items = reply.data?.data.sort((a, b) => a.index - b.index) ?? [];
        if (items.length !== input.length || items.some(({ index }, at) => index !== at)) {
          throw badReply(model, 'does not have one vector of numbers for each text');
        }
        for (const { embedding } of items) vectors.push(Float32Array.from(embedding));
      }
      return vectors;
    },
  };
}
