import { FusionError } from '../errors/fusion-error.js';

/** The proxy variable that applies to a URL unless NO_PROXY exempts it. */
export function proxyVariableFor(url: URL): string | undefined {
  return (url.protocol === 'https:' ? ['HTTPS_PROXY', 'HTTP_PROXY'] : ['HTTP_PROXY']).find(proxySetting);
}

export function proxySetting(variable: string): string {
  return (process.env[variable.toLowerCase()] || process.env[variable] || '').trim();
}

export function proxyUrl(variable: string): string {
  const setting = proxySetting(variable);
  if (setting === '') return '';
  const url = setting.includes('://') ? setting : `http://${setting}`;
  if (URL.canParse(url) && /^(https?|socks5?):/i.test(url)) return url;
  throw new FusionError('FUSION_CONFIG_ERROR', `${variable} is not a proxy URL such as http://proxy:3128.`);
}
