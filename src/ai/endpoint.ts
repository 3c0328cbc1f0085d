// Where a hosted model answers, and with which key.
import { isLoopback } from '../config/endpoint.js';
import { configError, readVariable } from '../config/environment.js';
import { FusionError } from '../errors/fusion-error.js';
import { quote } from '../management/errors.js';
import { createManagementClient, type ManagementClient } from '../management/index.js';

export interface ModelOptions {
  /** The model's key, or a function that is asked before each request. Default: SINGLESTOREDB_USER_TOKEN. */
  apiKey?: string | (() => string | Promise<string>);
  /** Looks the model up. Default: a client that reads the SINGLESTOREDB_MANAGEMENT_* variables. */
  management?: ManagementClient;
  /** Default: SINGLESTOREDB_PROJECT. */
  projectId?: string;
  /** Default: SINGLESTOREDB_INFERENCE_API_BASE_URL, else the model's own. With `hostingPlatform`, nothing is looked up. */
  baseUrl?: string;
  /** Default: SINGLESTOREDB_INFERENCE_API_HOSTING_PLATFORM, else the model's own. */
  hostingPlatform?: string;
  /** How long one attempt may wait for its reply to start. Default: 10 minutes. */
  timeoutMs?: number;
  /** Default: 2. */
  maxRetries?: number;
}

export async function findKey({ apiKey }: ModelOptions): Promise<string> {
  const found = typeof apiKey === 'function' ? await apiKey() : (apiKey ?? readVariable('USER_TOKEN'));
  const key = typeof found === 'string' ? found.trim() : '';
  if (key === '') {
    const advice = 'Set SINGLESTOREDB_USER_TOKEN or the apiKey option.';
    throw new FusionError('FUSION_MISSING_TOKEN', `A hosted model needs a key of its own. ${advice}`);
  }
  if (/[^!-~]/.test(key)) throw configError("The model's key holds a space, a line break or a non-ASCII character.");
  return key;
}

export async function findBaseUrl(name: string, options: ModelOptions): Promise<string> {
  let address = options.baseUrl || readVariable('INFERENCE_API_BASE_URL');
  let platform = options.hostingPlatform || readVariable('INFERENCE_API_HOSTING_PLATFORM');
  if (!address || !platform) {
    const { management = createManagementClient(), projectId } = options;
    if (typeof management?.models?.get !== 'function')
      throw configError('management must be a client from manageWorkspaces().');
    const model = await management.models.get(name, { projectId });
    address ||= model.connectionUrl;
    platform ||= model.hostingPlatform;
  }
  if (/^amazon$/i.test(platform ?? '')) {
    throw new FusionError(
      'FUSION_NOT_SUPPORTED',
      `The model ${quote(name)} is hosted on Amazon, which speaks Bedrock's protocol. Only OpenAI's is supported.`,
    );
  }
  if (!address) throw new FusionError('FUSION_INVALID_STATE', `The model ${quote(name)} has no connection URL.`);
  const url = URL.canParse(address) ? new URL(address) : undefined;
  const isSafe =
    url?.protocol === 'http:' ? isLoopback(url.hostname.replace(/^\[|\]$/g, '')) : url?.protocol === 'https:';
  if (url && isSafe && url.href === url.origin + url.pathname) return url.href;
  throw configError(
    `The URL of the model ${quote(name)} must be https://, or http:// on this machine, with no credentials, query or fragment.`,
  );
}
