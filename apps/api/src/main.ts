import 'reflect-metadata';
import type { IncomingMessage } from 'node:http';
import type { AddressInfo } from 'node:net';
import { NestFactory } from '@nestjs/core';
import { FastifyAdapter, type NestFastifyApplication } from '@nestjs/platform-fastify';
import type { Logger } from 'pino';
import { Cluster, Router } from '#cluster';
import { messageOf } from '#errors';
import { Grading } from '#grading-worker';
import { Hosts, HOSTS_OWN_IMAGE, type HostStatus } from '#runtimes';
import { Sandboxes, TRANSFERS } from '#sandbox';
import { AppModule } from './app.module.js';
import { ADMIN_KEY } from './auth/keys.module.js';
import { SettingsError } from './config/settings-error.js';
import type { Settings } from './config/settings.js';
import { withSwarmUrl } from './config/swarm-url.js';
import { StartupCheck } from './hosts/startup-check.js';
import { limitedResponses } from './http/pipelining.js';
import { RequestPipeline } from './http/request-pipeline.js';
import { DrainService } from './lifecycle/drain.service.js';
import { createLog, nestLogger, newRequestId } from './logging/log.js';
import { Previews } from './previews/previews.service.js';

export interface Server {
  readonly url: string;
  readonly key: string;
  readonly runtime: string;
  /** Undefined where hosts differ in their default images, or may. */
  readonly image: string | undefined;
  readonly hosts: readonly HostStatus[];
  /** What sandboxes on this host are not held to. */
  readonly unenforced: readonly string[];
  readonly log: Logger;
  /** Takes no new work, and resolves when none is left or its time is up. Then call `close`. */
  drain(): Promise<void>;
  /** The cluster has declared this node lost, so it must stop. */
  onExpelled(listener: () => void): void;
  /** Destroys every sandbox, answers the requests in flight, and stops listening. */
  close(): Promise<void>;
}

function urlOf({ address, port }: AddressInfo): string {
  const host = ['0.0.0.0', '::'].includes(address) ? '127.0.0.1' : address;
  return `http://${host.includes(':') ? `[${host}]` : host}:${port}`;
}

async function createApp(settings: Settings, log: Logger): Promise<NestFastifyApplication> {
  const adapter = new FastifyAdapter({
    bodyLimit: settings.maxBodyMb << 20,
    // The longest that any body may take. AuthenticationHook holds GraphQL's to less.
    requestTimeout: TRANSFERS.wallMs,
    http: { ServerResponse: limitedResponses() },
    genReqId: newRequestId,
    rewriteUrl: (request: IncomingMessage): string => pipeline.rewriteUrl(request),
  });
  const app = await NestFactory.create<NestFastifyApplication>(
    AppModule.forRoot(settings, log),
    adapter,
    {
      logger: nestLogger(log),
      abortOnError: false,
      bodyParser: false,
    },
  );
  const pipeline = app.get(RequestPipeline);
  await pipeline.installHooks(adapter.getInstance());
  return app;
}

/** Listens, and then starts what needs to know the address. Returns the URL. */
async function listen(
  app: NestFastifyApplication,
  { host, port, nodeUrl }: Settings,
): Promise<string> {
  await app.init();
  await app.listen(port, host).catch((error: unknown) => {
    throw new SettingsError(
      `Cannot listen on ${host} port ${port}: ${messageOf(error)}. Change CALLBOX_HOST or CALLBOX_PORT.`,
    );
  });

  const address = app.getHttpServer().address() as AddressInfo;
  const url = urlOf(address);
  app.get(Previews).origins.port = address.port;
  const router = app.get<Router | null>(Router);
  if (router) {
    router.port = address.port;
    await app.get(Cluster).join(new URL(nodeUrl ?? url).origin, app.get(Sandboxes));
  }
  app.get(Grading).start();
  return url;
}

export async function startServer(settings: Settings): Promise<Server> {
  const log = createLog(settings.logLevel, [settings.apiKey, settings.metricsKey]);
  const completed = await withSwarmUrl(settings);
  const app = await createApp(completed, log);
  const url = await listen(app, completed).catch(async (error: unknown) => {
    await app.close();
    throw error;
  });

  const hosts = app.get(Hosts);
  const { unenforced } = app.get(StartupCheck);
  const image = hosts.defaultImage === HOSTS_OWN_IMAGE ? undefined : hosts.defaultImage;
  log.info({ url, runtime: hosts.name, image, unenforced }, 'listening');
  return {
    url,
    key: app.get(ADMIN_KEY),
    runtime: hosts.name,
    image,
    hosts: hosts.statuses(),
    unenforced,
    log,
    drain: () => app.get(DrainService).drain(),
    onExpelled: (listener) => void app.get<Cluster | null>(Cluster)?.once('expelled', listener),
    close: () => app.close(),
  };
}
