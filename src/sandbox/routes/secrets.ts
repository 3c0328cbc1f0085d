import { randomUUID } from 'node:crypto';
import { z } from 'zod';
import { bodyOf, fields, find } from '../input.js';
import { Refusal } from '../reply.js';
import { type Call, inBothVersions } from '../router.js';
import { CURRENT_USER, table } from '../state.js';

interface Secret {
  secretID: string;
  name: string;
  value: string;
  createdBy: string;
  createdAt: string;
  lastUpdatedBy: string;
  lastUpdatedAt: string;
}

export const secrets = table<Secret>();

const createBody = fields({
  name: z.string().regex(/^\w+$/, 'may hold only letters, digits and _'),
  value: z.string(),
});
const patchBody = fields({ value: z.string().optional() });

function findSecret({ state, id }: Call): Secret {
  return find(secrets(state), id, 'secret');
}

/** Only a lookup by name reveals the value. */
function list({ state, query }: Call): object {
  const all = [...secrets(state).values()];
  if (query.name !== undefined) return { secrets: all.filter(({ name }) => name === query.name) };
  return { secrets: all.map(({ value: _value, ...secret }) => secret) };
}

function create(call: Call): object {
  const { state } = call;
  const { name, value } = bodyOf(call, createBody);
  if ([...secrets(state).values()].some((other) => other.name === name)) {
    throw new Refusal(409, `a secret named ${name} already exists`);
  }
  const { userID } = CURRENT_USER;
  const { timestamp } = state.timeline;
  const history = { createdBy: userID, createdAt: timestamp, lastUpdatedBy: userID, lastUpdatedAt: timestamp };
  const secret = { secretID: randomUUID(), name, value, ...history };
  secrets(state).set(secret.secretID, secret);
  return { secret };
}

/** Unlike the other replies, this one is not wrapped. */
function patch(call: Call): object {
  return Object.assign(findSecret(call), bodyOf(call, patchBody), { lastUpdatedAt: call.state.timeline.timestamp });
}

function remove(call: Call): object {
  const { secretID } = findSecret(call);
  secrets(call.state).delete(secretID);
  return { secretID };
}

export const secretRoutes = inBothVersions('/secrets', {
  GET: list,
  POST: create,
  'GET /{id}': (call) => ({ secret: findSecret(call) }),
  'PATCH /{id}': patch,
  'DELETE /{id}': remove,
});
