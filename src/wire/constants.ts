export const CAPABILITY = {
  /** MariaDB clears this bit to announce capabilities of its own. */
  LONG_PASSWORD: 1 << 0,
  FOUND_ROWS: 1 << 1,
  LONG_FLAG: 1 << 2,
  CONNECT_WITH_DB: 1 << 3,
  LOCAL_FILES: 1 << 7,
  IGNORE_SPACE: 1 << 8,
  PROTOCOL_41: 1 << 9,
  INTERACTIVE: 1 << 10,
  SSL: 1 << 11,
  TRANSACTIONS: 1 << 13,
  SECURE_CONNECTION: 1 << 15,
  MULTI_STATEMENTS: 1 << 16,
  MULTI_RESULTS: 1 << 17,
  PS_MULTI_RESULTS: 1 << 18,
  PLUGIN_AUTH: 1 << 19,
  CONNECT_ATTRS: 1 << 20,
  PLUGIN_AUTH_LENENC_DATA: 1 << 21,
  SESSION_TRACK: 1 << 23,
  DEPRECATE_EOF: 1 << 24,
} as const;

export const MARIADB_CAPABILITY = { EXTENDED_METADATA: 1 << 3 } as const;

export const STATUS = {
  IN_TRANSACTION: 0x0001,
  AUTOCOMMIT: 0x0002,
  MORE_RESULTS: 0x0008,
  CURSOR_EXISTS: 0x0040,
  NO_BACKSLASH_ESCAPES: 0x0200,
  IN_READ_ONLY_TRANSACTION: 0x2000,
  SESSION_STATE_CHANGED: 0x4000,
  /** MariaDB only. */
  ANSI_QUOTES: 0x8000,
} as const;

/** The status flags that describe the session and not one statement. */
export const SESSION_STATUS =
  STATUS.IN_TRANSACTION |
  STATUS.AUTOCOMMIT |
  STATUS.NO_BACKSLASH_ESCAPES |
  STATUS.IN_READ_ONLY_TRANSACTION |
  STATUS.ANSI_QUOTES;

export const COMMAND = {
  QUIT: 0x01,
  INIT_DB: 0x02,
  QUERY: 0x03,
  FIELD_LIST: 0x04,
  REFRESH: 0x07,
  SHUTDOWN: 0x08,
  STATISTICS: 0x09,
  PROCESS_INFO: 0x0a,
  PROCESS_KILL: 0x0c,
  DEBUG: 0x0d,
  PING: 0x0e,
  CHANGE_USER: 0x11,
  STMT_PREPARE: 0x16,
  STMT_EXECUTE: 0x17,
  STMT_SEND_LONG_DATA: 0x18,
  STMT_CLOSE: 0x19,
  STMT_RESET: 0x1a,
  SET_OPTION: 0x1b,
  STMT_FETCH: 0x1c,
  RESET_CONNECTION: 0x1f,
} as const;

/** The first byte of a reply. */
export const MARKER = { OK: 0x00, AUTH_MORE_DATA: 0x01, LOCAL_INFILE: 0xfb, EOF: 0xfe, ERROR: 0xff } as const;

export const TYPE = {
  DECIMAL: 0,
  TINY: 1,
  SHORT: 2,
  LONG: 3,
  FLOAT: 4,
  DOUBLE: 5,
  NULL: 6,
  TIMESTAMP: 7,
  LONGLONG: 8,
  INT24: 9,
  DATE: 10,
  TIME: 11,
  DATETIME: 12,
  YEAR: 13,
  BIT: 16,
  JSON: 245,
  NEWDECIMAL: 246,
  TINY_BLOB: 249,
  MEDIUM_BLOB: 250,
  LONG_BLOB: 251,
  BLOB: 252,
  VAR_STRING: 253,
} as const;

/** The integers and the floating-point types. */
export const NUMBER_TYPES: readonly number[] = [
  TYPE.TINY,
  TYPE.SHORT,
  TYPE.LONG,
  TYPE.INT24,
  TYPE.LONGLONG,
  TYPE.YEAR,
  TYPE.FLOAT,
  TYPE.DOUBLE,
];

export const COLUMN_FLAG = { BLOB: 0x10, UNSIGNED: 0x20, BINARY: 0x80 } as const;

export const COLLATION = { UTF8MB4: 45, BINARY: 63 } as const;

/** Stands for NULL where a length is expected. */
export const NULL_CELL = 0xfb;
