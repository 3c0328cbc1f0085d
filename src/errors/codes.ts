/** The kinds of failure that Python's DB-API tells apart, and the Management API's. */
export type ErrorCategory =
  'integrity' | 'data' | 'programming' | 'operational' | 'not-supported' | 'interface' | 'management';

type CodeFacts = readonly [errno: number, sqlState: string, category: ErrorCategory];

/**
 * MySQL's number where one means the same, else one from 30001 up: some clients read only 15 bits. No state is of class
 * 08 and no number is in the 2000s, because clients discard a connection that reports either.
 */
export const ERROR_CODES = {
  FUSION_SYNTAX_ERROR: [1064, '42000', 'programming'],
  FUSION_UNKNOWN_COLUMN: [1054, '42S22', 'programming'],
  FUSION_INVALID_VALUE: [1210, '22023', 'data'],
  FUSION_NOT_SUPPORTED: [1235, '0A000', 'not-supported'],
  FUSION_CANCELLED: [1317, '70100', 'operational'],
  FUSION_GRAMMAR_ERROR: [30001, '42000', 'programming'],
  FUSION_REGISTRATION_ERROR: [30002, '42000', 'programming'],
  FUSION_HANDLER_ERROR: [30003, 'HY000', 'programming'],
  FUSION_LIMIT_EXCEEDED: [30004, '54000', 'data'],
  FUSION_CONFIG_ERROR: [30005, 'HY000', 'interface'],
  FUSION_MISSING_DEPENDENCY: [30006, 'HY000', 'interface'],
  FUSION_NO_DATABASE: [30007, 'HY000', 'interface'],
  FUSION_INVALID_STATE: [30008, '55000', 'operational'],
  FUSION_LOCAL_FILE_ERROR: [30009, 'HY000', 'operational'],
  FUSION_CONNECTION_ERROR: [30010, 'HY000', 'operational'],
  FUSION_PROTOCOL_ERROR: [30011, 'HY000', 'interface'],
  FUSION_MISSING_TOKEN: [30020, 'HY000', 'management'],
  FUSION_UNAUTHORIZED: [30021, 'HY000', 'management'],
  FUSION_NOT_FOUND: [30022, 'HY000', 'management'],
  FUSION_AMBIGUOUS_NAME: [30023, 'HY000', 'management'],
  FUSION_ALREADY_EXISTS: [30024, 'HY000', 'management'],
  FUSION_API_ERROR: [30025, 'HY000', 'management'],
  FUSION_API_UNREACHABLE: [30026, 'HY000', 'management'],
  FUSION_API_TIMEOUT: [30027, 'HY000', 'management'],
  FUSION_API_BAD_REPLY: [30028, 'HY000', 'management'],
  FUSION_OUTCOME_UNKNOWN: [30029, 'HY000', 'management'],
  FUSION_WAIT_TIMEOUT: [30030, 'HY000', 'management'],
  FUSION_WAIT_FAILED: [30031, 'HY000', 'management'],
} as const satisfies Record<string, CodeFacts>;

export type ErrorCode = keyof typeof ERROR_CODES;
