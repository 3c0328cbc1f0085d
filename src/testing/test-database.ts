export interface TestDatabase {
  /** A mysql:// URL whose user has every privilege. It holds the password. */
  url: string;
  /** Which server this is, fit to print. */
  description: string;
  /** Stops a server that was started for the tests, and deletes its data. */
  close(): Promise<void>;
}

export type ReportProgress = (message: string) => void;
