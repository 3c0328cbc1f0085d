import { isMissingRoute, type ManagementError, MissingRouteError } from '../errors.js';
import type { Settings } from '../settings.js';
import type { ApiRequest } from './request.js';

const V1_ONLY =
  /^\/v1\/(workspaces|workspaceGroups|sharedtier|regions|stage|models|inferenceapis|cloudfunctions)(\/|$)/;
const IN_BOTH =
  /^\/v1\/(files|jobs|secrets|organizations|users|teams|projects|invitations|billing|auditLogs|privateConnections)(?:\/|$)/;

/** Decides which version of the API gets a request, and remembers which one the service has. */
export class Versions {
  readonly #settings: Settings;
  /** By service, and by service and family of routes, because a version may be withdrawn piece by piece. */
  readonly #answering = new Map<string, string>();

  constructor(settings: Settings) {
    this.#settings = settings;
  }

  /** Hands `send` the request as the service can take it. A route that both versions have is written with `/v1`. */
  route<T>(request: ApiRequest, send: (request: ApiRequest) => Promise<T>): Promise<T> {
    const family = familyOf(request);
    if (family === undefined) {
      const { version } = this.#settings.service;
      // Of a version other than v2, such as a gateway's own name for v1, it is not known that it lacks these routes.
      const isPinned = version === 'v2' && !request.isRaw && V1_ONLY.test(request.path);
      return send(isPinned ? request : inVersion(request, version));
    }
    return this.either(family, (version) => send(inVersion(request, version)), request.upload?.repeatable);
  }

  /** Does the work in one version after another, until one has its routes. A missing route has changed nothing. */
  async either<T>(family: string, work: (version: string) => Promise<T>, isRepeatable = true): Promise<T> {
    const { baseUrl, version: configured } = this.#settings.service;
    const service = `${baseUrl} ${configured}`;
    const first = this.#answering.get(`${service} ${family}`) ?? this.#answering.get(service) ?? configured;
    const misses: ManagementError[] = [];
    for (const version of new Set(isRepeatable ? [first, configured, 'v1', 'v2'] : [first])) {
      const remember = (): void => {
        this.#answering.set(`${service} ${family}`, version);
        if (version !== first) this.#answering.set(service, version);
      };
      try {
        const result = await work(version);
        remember();
        return result;
      } catch (error) {
        if (isMissingRoute(error)) {
          misses.push(error);
          continue;
        }
        if (isRefusal(error)) remember();
        throw error;
      }
    }
    throw new MissingRouteError(misses as [ManagementError]);
  }
}

/** The family of a route that both versions have. */
export function familyOf({ path, isRaw }: ApiRequest): string | undefined {
  return isRaw ? undefined : IN_BOTH.exec(path)?.[1];
}

function inVersion(request: ApiRequest, version: string): ApiRequest {
  return { ...request, path: request.path.replace(/^\/v1\//, `/${version}/`), ...(version === 'v2' && request.inV2) };
}

/** Only a route that exists can say that a request is wrong, or that its object is missing. */
function isRefusal(error: unknown): boolean {
  return [400, 404, 409].includes(Object(error).status);
}
