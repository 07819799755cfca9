// PostgreSQL for Kysely, through pg, which is loaded only with this file.
//
// A database may stop, or freeze with its connections open. So every wait ends: that for a connection,
// and that for an answer, which counts silence so that a large value may take its time. A connection
// that has failed is thrown away and the next query makes a new one, which is all that recovery takes.
// A transient error becomes UNAVAILABLE; any other error is a bug, and stays as it is.
import type { Socket } from 'node:net';
import {
  type DataTypeNode,
  type Dialect,
  type DialectAdapter,
  PostgresAdapter,
  PostgresDialect,
  type PostgresPool,
  type PostgresPoolClient,
  PostgresQueryCompiler,
  type QueryCompiler,
} from 'kysely';
import pg from 'pg';
import { messageOf } from '#errors';
import { DiskFull } from './disk.js';
import { PostgresDisk } from './postgres-disk.js';
import { DatabaseUnavailable } from './unavailable.js';
import { resolveSystemRoots } from './postgres-tls.js';
import { checkText } from './records.js';

const MAX_CONNECTIONS = 10;
/** For a new connection, or for one of the pool's to come free. */
const CONNECT_MS = 5000;
/** After a wait has timed out, queries fail at once for this long, so that a run of them waits only once. */
const FAIL_FAST_MS = 500;

/** Each is longer than the one before, so a stalled server's locks are freed before others give up on them. */
export interface Timeouts {
  /** After this PostgreSQL ends a transaction whose server has stalled, and frees its locks. */
  readonly idleMs: number;
  readonly lockMs: number;
  readonly silenceMs: number;
}

export const FOR_REQUESTS: Timeouts = { idleMs: 6000, lockMs: 7000, silenceMs: 8000 };
export const FOR_SESSION: Timeouts = { idleMs: 2000, lockMs: 2500, silenceMs: 3000 };
export const FOR_MAINTENANCE: Timeouts = { idleMs: 60_000, lockMs: 300_000, silenceMs: 600_000 };

/** SQLSTATEs: connections, read-only standbys, conflicts, resources, locks, shutdowns, the disk. */
const TRANSIENT = /^(08|25006|25P03|40|53|55P03|57|58)/;

const DISK_FULL = '53100';

export interface StoreLog {
  info(facts: object, message: string): void;
  error(facts: object, message: string): void;
}

function reasonOf(error: unknown): string {
  // A name with several addresses fails with an error for each, and no message.
  const [first = error] = (error as { errors?: unknown[] }).errors ?? [];
  return messageOf(first);
}

/** The URL is parsed once, since the pool would read certificates for each connection, where a failure cannot be caught. */
function parametersOf(connectionString: string): pg.ClientConfig {
  const { url, ca } = resolveSystemRoots(connectionString);
  const { connectionParameters } = new pg.Client(url) as pg.Client & {
    connectionParameters: pg.ClientConfig;
  };
  if (ca) {
    // In place: a copy would lose a client's key, which pg hides.
    Object.assign(connectionParameters.ssl as object, { ca });
  }
  return { ...connectionParameters, password: connectionParameters.password };
}

function ignore(): void {}

class Pool implements PostgresPool {
  readonly disk = new PostgresDisk((statement) => this.runAlone(statement));

  private readonly pool: pg.Pool;
  private outage:
    { readonly error: DatabaseUnavailable; readonly failsFastUntil: number } | undefined;

  constructor(
    connectionString: string,
    private readonly timeouts: Timeouts,
    private readonly log?: StoreLog,
    private readonly sessionSql?: string,
  ) {
    const types = new pg.TypeOverrides();
    // Sizes, counts and their sums, all far below 2 ** 53.
    types.setTypeParser(pg.types.builtins.INT8, Number);
    types.setTypeParser(pg.types.builtins.NUMERIC, Number);

    this.pool = new pg.Pool({
      ...parametersOf(connectionString),
      types,
      fallback_application_name: 'callbox',
      max: sessionSql ? 1 : MAX_CONNECTIONS,
      connectionTimeoutMillis: CONNECT_MS,
      // A frozen database never acknowledges a close, which must not keep the process alive.
      allowExitOnIdle: true,
      // eslint-disable-next-line @typescript-eslint/no-misused-promises -- pg awaits it; its types lag.
      onConnect: (client) => this.prepare(client as pg.Client),
    });
    // The pool has already dropped the idle connection that this is about.
    this.pool.on('error', ignore);
  }

  async connect(): Promise<PostgresPoolClient> {
    const askedAt = performance.now();
    if (this.outage && !this.sessionSql && askedAt < this.outage.failsFastUntil) {
      throw this.outage.error;
    }
    const client = await this.pool.connect().catch((error: unknown) => {
      throw this.failure(error, askedAt);
    });
    let failure: DatabaseUnavailable | undefined;

    const query = async (text: string, values: unknown[]): Promise<pg.QueryResult> => {
      values.forEach(checkText);
      if (failure) {
        throw failure;
      }
      const sentAt = performance.now();
      try {
        const result = await this.ask(client, text, values);
        this.noteAnswer();
        return result;
      } catch (error) {
        if (
          error instanceof pg.DatabaseError &&
          error.code === DISK_FULL &&
          this.timeouts === FOR_REQUESTS
        ) {
          if (!text.startsWith('truncate')) {
            await this.disk.release();
          }
          throw new DiskFull(true);
        }
        if (error instanceof pg.DatabaseError && !TRANSIENT.test(error.code ?? '')) {
          throw error;
        }
        failure = this.failure(error, sentAt);
        throw failure;
      }
    };
    return { query, release: () => client.release(failure) } as unknown as PostgresPoolClient;
  }

  end(): Promise<void> {
    return this.pool.end();
  }

  private async runAlone(statement: string): Promise<void> {
    const client = await this.connect();
    await client.query(statement, []).finally(() => client.release());
  }

  private async prepare(client: pg.Client): Promise<void> {
    const { idleMs, lockMs, silenceMs } = this.timeouts;
    const socket = client.connection.stream as Socket;
    // Its query, or its next one, fails too. With no listener the process would end.
    client.on('error', ignore);
    socket.on('timeout', () => socket.destroy(new Error(`no answer in ${silenceMs / 1000} s`)));

    // The two for TCP free the locks of a server whose machine has gone in the middle of a statement.
    await this.ask(
      client,
      `set default_transaction_isolation = 'read committed';
       set idle_in_transaction_session_timeout = ${idleMs};
       set lock_timeout = ${lockMs};
       set tcp_keepalives_idle = 5;
       set tcp_user_timeout = 15000;
       ${this.sessionSql ?? ''}`,
    );
  }

  private async ask(client: pg.Client, text: string, values?: unknown[]): Promise<pg.QueryResult> {
    const socket = client.connection.stream as Socket;
    socket.setTimeout(this.timeouts.silenceMs);
    try {
      return await client.query(text, values);
    } finally {
      socket.setTimeout(0);
    }
  }

  private failure(cause: unknown, since: number): DatabaseUnavailable {
    const [error, now] = [new DatabaseUnavailable(reasonOf(cause)), performance.now()];
    if (!this.outage) {
      this.log?.error({ reason: error.reason }, 'the database is away');
    }
    this.outage = { error, failsFastUntil: now - since > CONNECT_MS / 2 ? now + FAIL_FAST_MS : 0 };
    return error;
  }

  private noteAnswer(): void {
    if (this.outage) {
      this.log?.info({}, 'the database is back');
    }
    this.outage = undefined;
  }
}

/** Makes columns of text sort by their bytes, as SQLite's do, whatever the database's language. */
class BytewiseCompiler extends PostgresQueryCompiler {
  protected override visitDataType(node: DataTypeNode): void {
    super.visitDataType(node);
    if (node.dataType === 'text' && this.parentNode?.kind === 'ColumnDefinitionNode') {
      this.append(' collate "C"');
    }
  }
}

class BytewiseDialect extends PostgresDialect {
  constructor(private readonly pool: Pool) {
    super({ pool });
  }

  override createAdapter(): DialectAdapter {
    return Object.assign(new PostgresAdapter(), { disk: this.pool.disk });
  }

  override createQueryCompiler(): QueryCompiler {
    return new BytewiseCompiler();
  }
}

/** With `sessionSql` there is one connection, which begins with that SQL, and is made again at once after a failure. */
export function openPostgres(
  url: string,
  timeouts: Timeouts,
  log?: StoreLog,
  sessionSql?: string,
): Dialect {
  return new BytewiseDialect(new Pool(url, timeouts, log, sessionSql));
}
