import type { SecureContextOptions } from 'node:tls';
import type { ResultsType, ResultsTypeName } from './results-type.js';

export type Driver = 'mysql' | 'http' | 'https';
export type CredentialType = 'password' | 'jwt' | 'browser_sso';

/** What can be set in a URL, in the options, in the defaults or in the environment. */
export interface Settings {
  host: string;
  port: number;
  /** The Data API's port when `port` is not given. */
  httpPort: number;
  user: string;
  password: string;
  database: string;
  /** The transport of a URL that names none. */
  driver: Driver;
  charset: string;
  /** In milliseconds, as in mysql2. The URL option and the variable are in seconds. */
  connectTimeout: number;
  autocommit: boolean;
  /** Lets `LOAD DATA LOCAL` read the files that the server asks for. */
  localInfile: boolean;
  multipleStatements: boolean;
  /** Counts the rows that an UPDATE matched, not those that it changed. */
  clientFoundRows: boolean;
  sslDisabled: boolean;
  /** A PEM file's path, or the PEM text itself. So are `sslCert` and `sslKey`. */
  sslCa: string;
  sslCert: string;
  sslKey: string;
  sslVerifyCert: boolean;
  sslVerifyIdentity: boolean;
  sslCipher: string;
  tlsSniServername: string;
  credentialType: CredentialType;
  /** The program that opens the sign-in page. */
  ssoBrowser: string;
  /** The sign-in page. */
  ssoUrl: string;
  /** In milliseconds. */
  ssoTimeout: number;
  /** Follows SINGLESTOREDB_URL when it changes. */
  trackEnv: boolean;
  extendedTypes: boolean;
  vectorDataFormat: 'binary' | 'json';
  resultsType: ResultsType;
  parseJson: boolean;
  nanAsNull: boolean;
  infAsNull: boolean;
  programName: string;
  debugQueries: boolean;
  debugConnection: boolean;
}

/** mysql2's way to give TLS settings. An object makes TLS required, unless it says otherwise; `false` is `sslDisabled`. */
export type SslOption =
  false | (SecureContextOptions & { rejectUnauthorized?: boolean; verifyIdentity?: boolean; required?: boolean });

export interface SettingsInput extends Partial<Omit<Settings, 'resultsType'>> {
  url?: string;
  resultsType?: ResultsTypeName;
  ssl?: SslOption;
  /** A Unix socket to use in place of the host and port. */
  socketPath?: string;
}

export type CheckedSettings = Partial<Settings> & Pick<SettingsInput, 'url' | 'ssl' | 'socketPath'>;
