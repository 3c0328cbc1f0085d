import { isMissingRoute, ManagementError, MissingRouteError } from '../errors.js';
import type { Settings } from '../settings.js';
import type { ApiRequest } from './request.js';

const V1_ONLY =
  /^\/v1\/(workspaces|workspaceGroups|sharedtier|regions|stage|models|inferenceapis|cloudfunctions)(\/|$)/;
const IN_BOTH =
  /^\/v1\/(files|jobs|secrets|organizations|users|teams|projects|invitations|billing|auditLogs|privateConnections)(?:\/|$)/;

/** Routes that a service has or lacks together. */
export interface Family {
  name: string;
  /** The version to try first whatever is configured, because the other does the work less well. */
  best?: string;
}

/** Decides which version of the API gets a request, and remembers which one the service has. */
export class Versions {
  readonly #settings: Settings;
  /** By family, because a version may be withdrawn piece by piece. The last change of version is under no name. */
  readonly #answering = new Map<string, string>();

  constructor(settings: Settings) {
    this.#settings = settings;
  }

  /** Hands `send` the request as the service can take it. A route that both versions have is written with `/v1`. */
  route<T>(request: ApiRequest, send: (request: ApiRequest) => Promise<T>): Promise<T> {
    const family = familyOf(request);
    if (!family || request.upload?.repeatable === false) return send(this.expected(request));
    return this.either(family, (version) => send(inVersion(request, version)));
  }

  /** The request as it would be sent first. */
  expected(request: ApiRequest): ApiRequest {
    const family = familyOf(request);
    if (family) return inVersion(request, this.#first(family));
    const { version } = this.#settings.service;
    // Of a version other than v2, such as a gateway's own name for v1, it is not known that it lacks these routes.
    const isPinned = version === 'v2' && !request.isRaw && V1_ONLY.test(request.path);
    return isPinned ? request : inVersion(request, request.version ?? version);
  }

  /** A harmless read that shows which version would take a change, unless that is known. */
  probeFor(change: ApiRequest): ApiRequest | undefined {
    const name = familyOf(change)?.name;
    if (name === undefined || this.#answering.has(this.#key(name))) return undefined;
    return { method: 'GET', path: name === 'jobs' ? '/v1/jobs/runtimes' : `/v1/${name}` };
  }

  /** Does the work in one version after another, until one has its routes. A missing route has changed nothing. */
  async either<T>(family: Family, work: (version: string) => Promise<T>): Promise<T> {
    const misses: ManagementError[] = [];
    for (const version of new Set([this.#first(family), this.#settings.service.version, 'v1', 'v2'])) {
      const remember = (): void => {
        this.#answering.set(this.#key(family.name), version);
        if (misses.length > 0) this.#answering.set(this.#key(''), version);
      };
      try {
        const result = await work(version);
        remember();
        return result;
      } catch (error) {
        if (isRefusal(error)) remember();
        if (!isMissingRoute(error)) throw error;
        misses.push(error);
      }
    }
    throw new MissingRouteError(misses as [ManagementError]);
  }

  #first({ name, best }: Family): string {
    const known = this.#answering.get(this.#key(name));
    return known ?? best ?? this.#answering.get(this.#key('')) ?? this.#settings.service.version;
  }

  /** The variables may change while a client lives. */
  #key(family: string): string {
    const { baseUrl, version } = this.#settings.service;
    return `${baseUrl} ${version} ${family}`;
  }
}

function familyOf({ path, isRaw, version }: ApiRequest): Family | undefined {
  const name = isRaw || version ? undefined : IN_BOTH.exec(path)?.[1];
  return name === undefined ? undefined : { name };
}

function inVersion(request: ApiRequest, version: string): ApiRequest {
  return { ...request, path: request.path.replace(/^\/v1\//, `/${version}/`), ...(version === 'v2' && request.inV2) };
}

/** Only a route that exists can say that a request is wrong, or that its object is missing. */
function isRefusal(error: unknown): boolean {
  return error instanceof ManagementError && [400, 404, 409].includes(error.status ?? 0) && !isMissingRoute(error);
}
