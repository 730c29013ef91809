import { connect } from 'node:net';
import { timedOut, type Deadline } from '../internal/timely.js';
import { withRemedy } from './outdated.js';
import type { PostgresClient, PostgresPool } from './pool.js';

/** A connection for the time of one call. */
export interface Connection {
  /** Runs one statement, unless the call has timed out. With a `name`, the connection keeps it prepared. */
  readonly query: (sql: string, values?: unknown[], name?: string) => ReturnType<PostgresPool['query']>;
  /** Ends a transaction that has failed. It never rejects. */
  readonly rollBack: () => Promise<void>;
}

const QUERY_CANCELED = '57014';

/** Runs `work` on a connection of the pool. At the deadline, the server is told to stop, and the connection is closed. */
export async function borrow<T>(
  pool: PostgresPool,
  deadline: Deadline | undefined,
  work: (connection: Connection) => Promise<T>,
): Promise<T> {
  const client = await pool.connect();
  // A lost connection also rejects the query. With no listener, it would end the process.
  const ignore = (): void => undefined;
  client.on('error', ignore);
  let [isIdle, isReleased] = [true, false];

  function release(destroy: boolean): void {
    if (isReleased) return;
    isReleased = true;
    client.off('error', ignore);
    client.release(destroy);
  }

  const send: Connection['query'] = async (text, values, name) => {
    isIdle = false;
    // `pg` accepts an object in place of the text. Our public type leaves that out, since only this option needs it.
    const sql = name === undefined ? text : ({ name, text } as unknown as string);
    const result = await client.query(sql, values).catch((error: unknown) => {
      if (deadline && (error as { code?: unknown }).code === QUERY_CANCELED) throw timedOut('PostgreSQL');
      return withRemedy(error);
    });
    isIdle = true;
    return result;
  };

  if (deadline)
    deadline.onTimeout = () => {
      if (!isReleased) cancel(client);
      release(true);
    };
  try {
    return await work({
      query: async (...statement) => (deadline?.timeLeft(), send(...statement)),
      rollBack: () => send('ROLLBACK').then(ignore, ignore),
    });
  } finally {
    release(!isIdle);
  }
}

/**
 * Sends the protocol's CancelRequest, for which `pg` has no public function. A server that waits for a lock does not notice
 * that its connection was closed, so the waiting processes would add up until it accepted no more.
 */
function cancel(client: PostgresClient): void {
  const { host, port, processID, secretKey } = client as Partial<
    Record<'port' | 'processID' | 'secretKey', number> & { host: string }
  >;
  if (!host || port === undefined || typeof processID !== 'number' || typeof secretKey !== 'number') return;
  const request = Buffer.alloc(16);
  [16, 80_877_102, processID, secretKey].forEach((word, index) => request.writeInt32BE(word, 4 * index));
  const socket = host.startsWith('/') ? connect(`${host}/.s.PGSQL.${port}`) : connect(port, host);
  socket.on('error', () => null).setTimeout(5000, () => socket.destroy());
  socket.unref().resume().write(request);
}
