export const FORMAT_NAMES = ['table', 'vertical', 'csv', 'tsv', 'json', 'jsonl'] as const;
export type FormatName = (typeof FORMAT_NAMES)[number];

export interface FusionFlags {
  handlers?: string[];
  sandbox?: boolean;
}

export const SSL_MODES = ['disabled', 'preferred', 'required', 'verify_ca', 'verify_identity'] as const;
export type SslMode = (typeof SSL_MODES)[number];

export interface OptionFileFlags {
  defaults?: boolean;
  defaultsFile?: string;
  defaultsExtraFile?: string;
  defaultsGroupSuffix?: string;
}

export interface ConnectionFlags {
  host?: string;
  port?: number;
  socket?: string;
  protocol?: 'tcp' | 'socket';
  user?: string;
  /** `true` asks for it. */
  password?: string | true;
  database?: string;
  /** In seconds. */
  connectTimeout?: number;
  initCommand?: string;
  ssl?: boolean;
  sslMode?: SslMode;
  sslVerifyServerCert?: boolean;
  sslCa?: string;
  sslCert?: string;
  sslKey?: string;
  sslCipher?: string;
  defaultCharacterSet?: string;
  localInfile?: boolean;
  connectExpiredPassword?: boolean;
  safeUpdates?: boolean;
  selectLimit?: number;
  maxJoinSize?: number;
}

/** All that an option file can hold. */
export interface MysqlFlags extends ConnectionFlags {
  force?: boolean;
  binaryMode?: boolean;
  comments?: boolean;
  batch?: boolean;
  /** How often it was given. So is `verbose`. */
  silent?: number;
  verbose?: number;
  table?: boolean;
  vertical?: boolean;
  raw?: boolean;
  skipColumnNames?: boolean;
  showWarnings?: boolean;
}

export interface CommandLineFlags extends FusionFlags, OptionFileFlags, MysqlFlags {
  execute?: string[];
  file?: string;
  encoding?: string;
  yes?: boolean;
  format?: FormatName;
  pager: boolean;
}

export interface ShellFlags extends Omit<CommandLineFlags, 'format'> {
  format: FormatName | 'batch';
  /** Whether a script need be neither UTF-8 nor name its character set. */
  sendsAnyBytes?: boolean;
}

export interface SandboxFlags {
  port?: number;
  database?: string;
}
