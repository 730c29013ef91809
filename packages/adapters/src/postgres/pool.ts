/** The members of a `Pool` from the package `pg` that the adapters use. It must always lead to the same database. */
export interface PostgresPool {
  /** Runs one statement on any connection. */
  readonly query: (sql: string, values?: unknown[]) => Promise<{ command: string; rows: unknown[] }>;
  /** Borrows a connection. */
  readonly connect: () => Promise<PostgresClient>;
}

/** The members of a connection from a {@link PostgresPool} that the adapters use. */
export interface PostgresClient {
  /** Runs one statement. */
  readonly query: PostgresPool['query'];
  /** Listens for the loss of the connection. */
  readonly on: (event: 'error', listener: () => void) => unknown;
  /** Stops listening. */
  readonly off: (event: 'error', listener: () => void) => unknown;
  /** Returns the connection to the pool, or closes it if `destroy` is true. */
  readonly release: (destroy: boolean) => void;
}
