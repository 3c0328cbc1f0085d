import type { CheckedSettings } from '../../config/types.js';
import type { ConnectionFlags, SslMode } from '../flags.js';

const unchecked = { sslDisabled: false, sslVerifyCert: false, sslVerifyIdentity: false };

const MODES: Record<SslMode, CheckedSettings> = {
  disabled: { sslDisabled: true },
  preferred: { ...unchecked, ssl: { required: false } },
  required: { ...unchecked, ssl: {} },
  verify_ca: { ...unchecked, sslVerifyCert: true },
  verify_identity: { ...unchecked, sslVerifyCert: true, sslVerifyIdentity: true },
};

/** Whether to use TLS and what to check. These settings come from one source, so that none undoes another's. */
export function tlsChoice({ ssl, sslMode, sslVerifyServerCert }: ConnectionFlags): CheckedSettings | undefined {
  if (sslMode) return MODES[sslMode];
  if (ssl === false) return MODES.disabled;
  if (sslVerifyServerCert) return MODES.verify_identity;
  if (sslVerifyServerCert === false)
    return { sslVerifyCert: false, sslVerifyIdentity: false, ...(ssl && MODES.required) };
  return ssl ? { sslDisabled: false, ssl: {} } : undefined;
}

/** An option file's choice, unless a stronger source has made one, or has named a certificate that it would waste. */
export function savedTlsChoice(saved: ConnectionFlags, stronger: CheckedSettings): CheckedSettings | undefined {
  const { sslDisabled, sslVerifyCert, sslVerifyIdentity, sslCa, sslCert } = stronger;
  if ((sslDisabled ?? sslVerifyCert ?? sslVerifyIdentity) !== undefined) return undefined;
  const choice = tlsChoice(saved);
  return choice?.sslDisabled && (sslCa ?? sslCert) ? undefined : choice;
}
