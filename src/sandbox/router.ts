import { Refusal, Reply } from './reply.js';
import type { RequestBody } from './request-body.js';
import type { State } from './state.js';
import { VERSIONS, type Version } from './versions.js';

export const NO_ROUTE = '404 page not found';

export interface Call extends RequestBody {
  state: State;
  version: Version;
  /** Whether to show the service's quirks: always in v2, and in v1 by the option of this name. */
  strict: boolean;
  query: Record<string, string>;
  /** The decoded values of the pattern's first and second placeholders. */
  id: string;
  rest: string;
}

export interface Route {
  method: string;
  pattern: RegExp;
  /** Returns a Reply, or a value to send as JSON. */
  answer(call: Call): unknown;
}

/** In `GET /v1/stage/{id}/fs*`, `{id}` stands for one segment and `*` for a path of any length, or none. */
export function route(line: string, answer: Route['answer']): Route {
  const [method = '', path = ''] = line.split(' ');
  const source = path.replace(/\{\w+\}|\*/g, (placeholder) => (placeholder === '*' ? '(/.*|)' : '([^/]+)'));
  return { method, pattern: new RegExp(`^${source}$`), answer };
}

/** The same routes in both versions, by lines such as `GET /{id}`. `base` is what follows the version in their paths. */
export function inBothVersions(
  base: string | Record<Version, string>,
  answers: Record<string, Route['answer']>,
): Route[] {
  return VERSIONS.flatMap((version) =>
    Object.entries(answers).map(([line, answer]) => {
      const [method, path = ''] = line.split(' ');
      return route(`${method} /${version}${typeof base === 'string' ? base : base[version]}${path}`, answer);
    }),
  );
}

export function dispatch(routes: Route[], method: string, path: string, call: Omit<Call, 'id' | 'rest'>): Reply {
  const candidates = routes.filter(({ pattern }) => pattern.test(path));
  if (candidates.length === 0) throw new Refusal(404, `${NO_ROUTE}: no route matches ${path}`, NO_ROUTE);
  const chosen = candidates.find((candidate) => candidate.method === method);
  if (!chosen) throw new Refusal(405, `${method} is not allowed on ${path}`);

  const [id = '', rest = ''] = (chosen.pattern.exec(path) ?? []).slice(1).map(decodePath);
  const answer = chosen.answer({ ...call, id, rest });
  return answer instanceof Reply ? answer : Reply.json(answer);
}

function decodePath(text: string): string {
  try {
    return decodeURIComponent(text);
  } catch {
    throw new Refusal(400, 'the path is not valid percent-encoded UTF-8');
  }
}
