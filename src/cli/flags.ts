export const FORMAT_NAMES = ['table', 'vertical', 'csv', 'tsv', 'json', 'jsonl'] as const;
export type FormatName = (typeof FORMAT_NAMES)[number];

export interface FusionFlags {
  handlers?: string[];
  sandbox?: boolean;
}

export interface ConnectionFlags {
  host?: string;
  port?: number;
  user?: string;
  /** `true` asks for it. */
  password?: string | true;
  database?: string;
  sslCa?: string;
  sslCert?: string;
  sslKey?: string;
  localInfile?: boolean;
}

export interface ShellFlags extends FusionFlags, ConnectionFlags {
  execute?: string[];
  file?: string;
  encoding?: string;
  force?: boolean;
  yes?: boolean;
  format: FormatName;
  raw?: boolean;
  skipColumnNames?: boolean;
  pager: boolean;
}

export interface SandboxFlags {
  port?: number;
  database?: string;
}
