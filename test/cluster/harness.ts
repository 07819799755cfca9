// Servers that share a private PostgreSQL, and so are one cluster.
import { randomBytes } from 'node:crypto';
import { type Postgres, startPostgres } from '../support/postgres.js';
import { startServer, type TestServer } from '../support/server.js';

export interface TestCluster {
  readonly postgres: Postgres;
  readonly databaseUrl: string;
  readonly nodes: readonly TestServer[];
  add(settings?: NodeJS.ProcessEnv): Promise<TestServer>;
  stop(): Promise<void>;
}

/** One node for each set of settings, all at once on an empty database. */
export async function startCluster(...each: NodeJS.ProcessEnv[]): Promise<TestCluster> {
  const postgres = await startPostgres();
  const databaseUrl = await postgres.newDatabase();
  const key = randomBytes(16).toString('hex');
  const started: TestServer[] = [];

  const add = async (settings: NodeJS.ProcessEnv = {}): Promise<TestServer> => {
    const shared = { CALLBOX_DATABASE_URL: databaseUrl, CALLBOX_API_KEY: key };
    const node = await startServer({ ...shared, ...settings });
    started.push(node);
    return node;
  };
  const stop = async (): Promise<void> => {
    started.forEach((node) => node.process.kill('SIGCONT'));
    await Promise.all(started.map((node) => node.stop('SIGINT')));
    await postgres.stop();
  };
  return { postgres, databaseUrl, nodes: await Promise.all(each.map(add)), add, stop };
}
