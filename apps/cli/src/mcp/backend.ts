// The server that makes the sandbox: the one that --server names, or else a private one inside this
// process. So the tools have one way to a sandbox, the SDK, and previews and checkpoints work in both.
import { randomBytes } from 'node:crypto';
import type { Server } from '#api';
import { type Callbox, connect } from '#client';
import { badInput, CallboxError } from '#errors';
import { parsePatterns, type Pattern } from '#network/patterns';
import { endpointOf, keyForServer } from '../remote-server.js';
import { say } from '../run/report.js';
import type { SandboxFlags } from '../sandbox-options.js';

/** Well within the minute after which most clients give up on a tool. */
const RETRY_MS = 5000;

/** The most that a sandbox may have. It ends with this process anyway, and should outlast a laptop's sleep. */
const PRIVATE_TTL_SECONDS = 86_400;

export interface Backend {
  /** Left out: the server's default. */
  readonly ttlSeconds?: number;
  /** May be called again after it has failed, but not while it is pending. */
  connect(): Promise<Callbox>;
  close(): Promise<void>;
}

async function startPrivateServer(allow: readonly Pattern[]): Promise<Server> {
  const [{ startServer }, { loadLocalSettings }, { SettingsError }] = await Promise.all([
    import('#api'),
    import('../local-sandboxes.js'),
    import('#settings'),
  ]);
  try {
    // It shares the hosts and images of a server with these settings, and none of its records.
    const server = await startServer({
      ...loadLocalSettings(allow),
      ...{ host: '127.0.0.1', port: 0, previewUrl: undefined, corsOrigins: [] },
      ...{ apiKey: randomBytes(32).toString('hex'), metricsKey: undefined },
      ...{ isTemporary: true, databaseUrl: undefined, redisUrl: undefined, nodeUrl: undefined },
      ...{ spareSandboxes: 0, gradingJobs: 0, logLevel: 'error' },
    });
    server.unenforced.forEach((sentence) => say(`Warning: ${sentence}`));
    return server;
  } catch (error) {
    throw error instanceof SettingsError ? new CallboxError('UNAVAILABLE', error.message) : error;
  }
}

/** Checks the options, and starts nothing yet. */
export function backendOf({ server: address, allow = [], from }: SandboxFlags): Backend {
  const patterns = parsePatterns(allow);
  if (address !== undefined) {
    const url = endpointOf(address).href;
    const callbox = connect({ url, key: keyForServer(), retryMs: RETRY_MS });
    return { connect: () => Promise.resolve(callbox), close: () => Promise.resolve() };
  }
  if (from !== undefined) {
    throw badInput('--from names what a server keeps, so it needs --server.');
  }

  let server: Server | undefined;
  return {
    ttlSeconds: PRIVATE_TTL_SECONDS,
    async connect() {
      server ??= await startPrivateServer(patterns);
      return connect({ url: server.url, key: server.key });
    },
    close: async () => server?.close(),
  };
}
