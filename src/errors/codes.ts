/** The kinds of failure that Python's DB-API tells apart, and the Management API's. */
export type ErrorCategory =
  'integrity' | 'data' | 'programming' | 'operational' | 'not-supported' | 'interface' | 'management';

type CodeFacts = readonly [errno: number, sqlState: string, category: ErrorCategory];

/**
 * MySQL's number where one means the same, else one from 50001 up. No state is of class 08 and no number is in the
 * 2000s, because clients discard a connection that reports either.
 */
export const ERROR_CODES = {
  FUSION_SYNTAX_ERROR: [1064, '42000', 'programming'],
  FUSION_UNKNOWN_COLUMN: [1054, '42S22', 'programming'],
  FUSION_INVALID_VALUE: [1210, '22023', 'data'],
  FUSION_NOT_SUPPORTED: [1235, '0A000', 'not-supported'],
  FUSION_CANCELLED: [1317, '70100', 'operational'],
  FUSION_GRAMMAR_ERROR: [50001, '42000', 'programming'],
  FUSION_REGISTRATION_ERROR: [50002, '42000', 'programming'],
  FUSION_HANDLER_ERROR: [50003, 'HY000', 'programming'],
  FUSION_LIMIT_EXCEEDED: [50004, '54000', 'data'],
  FUSION_CONFIG_ERROR: [50005, 'HY000', 'interface'],
  FUSION_MISSING_DEPENDENCY: [50006, 'HY000', 'interface'],
  FUSION_NO_DATABASE: [50007, 'HY000', 'interface'],
  FUSION_INVALID_STATE: [50008, '55000', 'operational'],
  FUSION_LOCAL_FILE_ERROR: [50009, 'HY000', 'operational'],
  FUSION_CONNECTION_ERROR: [50010, 'HY000', 'operational'],
  FUSION_PROTOCOL_ERROR: [50011, 'HY000', 'interface'],
  FUSION_MISSING_TOKEN: [50020, 'HY000', 'management'],
  FUSION_UNAUTHORIZED: [50021, 'HY000', 'management'],
  FUSION_NOT_FOUND: [50022, 'HY000', 'management'],
  FUSION_AMBIGUOUS_NAME: [50023, 'HY000', 'management'],
  FUSION_ALREADY_EXISTS: [50024, 'HY000', 'management'],
  FUSION_API_ERROR: [50025, 'HY000', 'management'],
  FUSION_API_UNREACHABLE: [50026, 'HY000', 'management'],
  FUSION_API_TIMEOUT: [50027, 'HY000', 'management'],
  FUSION_API_BAD_REPLY: [50028, 'HY000', 'management'],
  FUSION_OUTCOME_UNKNOWN: [50029, 'HY000', 'management'],
  FUSION_WAIT_TIMEOUT: [50030, 'HY000', 'management'],
  FUSION_WAIT_FAILED: [50031, 'HY000', 'management'],
} as const satisfies Record<string, CodeFacts>;

export type ErrorCode = keyof typeof ERROR_CODES;
