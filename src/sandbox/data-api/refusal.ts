/** Ends a request before its reply has begun, with a status and a line of plain text. */
export class Refusal extends Error {
  readonly status: number;

  constructor(status: number, message: string) {
    super(message);
    this.status = status;
  }
}

interface DatabaseError extends Error {
  errno: number;
  sqlState: string;
}

const BAD_CREDENTIALS = [1045, 1698];
const NO_PERMISSION = [1044, 1142, 1143, 1227, 1370];

export function isDatabaseError(error: unknown): error is DatabaseError {
  return error instanceof Error && 'sqlState' in error && 'errno' in error;
}

export function refusalOf(error: unknown): Refusal {
  if (error instanceof Refusal) return error;
  if (!isDatabaseError(error)) return new Refusal(503, 'The database behind the sandbox is not reachable.');
  const status = BAD_CREDENTIALS.includes(error.errno) ? 401 : NO_PERMISSION.includes(error.errno) ? 403 : 400;
  return new Refusal(status, `Error ${error.errno} (${error.sqlState || 'HY000'}): ${error.message}`);
}
