import { isMissingRoute, ManagementError, MissingRouteError } from '../errors.js';
import type { Settings } from '../settings.js';
import type { ApiRequest } from './request.js';

/** Work for which the version that answered is remembered: a route family, or a task that spans several. */
export interface VersionChoice {
  name: string;
  /** The version to try first whatever is configured, because the other does the work less well. */
  best?: string;
}

/** Decides which version of the API gets a request, and remembers which one the service has. */
export class Versions {
  readonly #settings: Settings;
  /** The version that last answered, by name, since routes may be withdrawn one by one. '' has the last fallback. */
  readonly #answering = new Map<string, string>();

  constructor(settings: Settings) {
    this.#settings = settings;
  }

  /** Sends the request in a version that the service has, and falls back on the other if the route is missing. */
  route<T>(request: ApiRequest, send: (request: ApiRequest) => Promise<T>): Promise<T> {
    const choice = choiceFor(request);
    if (!choice || request.upload?.repeatable === false) return send(this.expected(request));
    return this.either(choice, (version) => send(inVersion(request, version)));
  }

  /** The request as it would be sent first. */
  expected(request: ApiRequest): ApiRequest {
    const choice = choiceFor(request);
    if (choice) return inVersion(request, this.#first(choice));
    const { version } = this.#settings.service;
    // A route that only v1 has stays there if v2 is configured. Any other version may be a gateway's name for v1.
    return inVersion(request, request.version ?? (version === 'v2' && request.family ? 'v1' : version));
  }

  /** A harmless read that shows which version would take a change, unless that is known. */
  probeFor(change: ApiRequest): ApiRequest | undefined {
    const { family } = change;
    if (!family || !choiceFor(change) || this.#answering.has(this.#key(family.path))) return undefined;
    return { method: 'GET', family, path: `/v1${family.path}${family.probe ?? ''}` };
  }

  /** Does the work in one version after another, until one has its routes. A missing route has changed nothing. */
  async either<T>(choice: VersionChoice, work: (version: string) => Promise<T>): Promise<T> {
    const misses: ManagementError[] = [];
    for (const version of new Set([this.#first(choice), this.#settings.service.version, 'v1', 'v2'])) {
      const remember = (): void => {
        this.#answering.set(this.#key(choice.name), version);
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

  #first({ name, best }: VersionChoice): string {
    const known = this.#answering.get(this.#key(name));
    return known ?? best ?? this.#answering.get(this.#key('')) ?? this.#settings.service.version;
  }

  /** Includes the settings, because environment variables may change while a client lives. */
  #key(name: string): string {
    const { baseUrl, version } = this.#settings.service;
    return `${baseUrl} ${version} ${name}`;
  }
}

function choiceFor({ family, version }: ApiRequest): VersionChoice | undefined {
  return family?.versions.length === 2 && !version ? { name: family.path } : undefined;
}

function inVersion(request: ApiRequest, version: string): ApiRequest {
  return { ...request, path: request.path.replace(/^\/v1\//, `/${version}/`), ...(version === 'v2' && request.inV2) };
}

/** Only a route that exists can say that a request is wrong, or that its object is missing. */
function isRefusal(error: unknown): boolean {
  return error instanceof ManagementError && [400, 404, 409].includes(error.status ?? 0) && !isMissingRoute(error);
}
