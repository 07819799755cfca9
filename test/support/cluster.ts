// Servers that share a private PostgreSQL, and so are one cluster.
import { randomBytes } from 'node:crypto';
import { type Postgres, startPostgres } from './postgres.js';
import { startServer, type TestServer } from './server.js';

export interface TestCluster {
  readonly postgres: Postgres;
  readonly databaseUrl: string;
  readonly nodes: readonly TestServer[];
  add(settings?: NodeJS.ProcessEnv): Promise<TestServer>;
  stop(): Promise<void>;
}

/** Two nodes, of which one is full: whatever is made through either belongs to the other. */
export interface Pair extends TestCluster {
  readonly front: TestServer;
  readonly owner: TestServer;
  /** The sandbox that takes the front node's only slot. */
  readonly filler: string;
}

/** One node for each set of settings, all at once on an empty database. */
export async function startCluster(each: readonly NodeJS.ProcessEnv[]): Promise<TestCluster> {
  const postgres = await startPostgres();
  const databaseUrl = await postgres.newDatabase();
  const key = randomBytes(16).toString('hex');
  const starts: Promise<TestServer>[] = [];

  const add = (settings: NodeJS.ProcessEnv = {}): Promise<TestServer> => {
    const start = startServer({
      CALLBOX_DATABASE_URL: databaseUrl,
      CALLBOX_API_KEY: key,
      ...settings,
    });
    starts.push(start);
    return start;
  };
  const stop = async (): Promise<void> => {
    await Promise.allSettled(
      starts.map(async (start) => {
        const node = await start;
        // A test may have frozen it.
        node.process.kill('SIGCONT');
        await node.stop('SIGINT');
      }),
    );
    await postgres.stop();
  };

  try {
    return { postgres, databaseUrl, nodes: await Promise.all(each.map(add)), add, stop };
  } catch (error) {
    await stop();
    throw error;
  }
}

async function fill({ url, key }: TestServer): Promise<string> {
  const response = await fetch(url, {
    method: 'POST',
    headers: { 'content-type': 'application/json', authorization: `Bearer ${key}` },
    body: JSON.stringify({ query: 'mutation { createSandbox(input: {ttlSeconds: 3600}) { id } }' }),
  });
  const { data } = (await response.json()) as { data: { createSandbox: { id: string } } };
  return data.createSandbox.id;
}

export async function startPair(settings: NodeJS.ProcessEnv = {}): Promise<Pair> {
  const each = [{ ...settings, CALLBOX_MAX_SANDBOXES: '1' }, settings];
  const cluster = await startCluster(each);
  const [front, owner] = cluster.nodes as [TestServer, TestServer];
  try {
    return { ...cluster, front, owner, filler: await fill(front) };
  } catch (error) {
    await cluster.stop();
    throw error;
  }
}
