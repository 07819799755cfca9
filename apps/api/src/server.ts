import 'reflect-metadata';
import type { IncomingMessage } from 'node:http';
import type { AddressInfo } from 'node:net';
import { NestFactory } from '@nestjs/core';
import { FastifyAdapter, type NestFastifyApplication } from '@nestjs/platform-fastify';
import type { Logger } from 'pino';
import { Checkpoints } from '#checkpoints';
import { messageOf } from '#errors';
import { Grading, openQueue } from '#grading-worker';
import { Hosts, HOSTS_OWN_IMAGE, type HostStatus } from '#runtimes';
import { Sandboxes, TRANSFERS } from '#sandbox';
import { Store } from '#store';
import { AppModule } from './app.module.js';
import { loadAdminKey } from './auth/admin-key.js';
import { Authenticator } from './auth/authenticator.js';
import { Keyring } from './auth/keyring.js';
import { recordReservations } from './auth/reservations.js';
import { installArrivals, readMark } from './cluster/arrivals.js';
import { Cluster } from './cluster/cluster.js';
import { drain, mayDrain } from './cluster/drain.js';
import { Placement } from './cluster/placement.js';
import { installReadiness, installStanding } from './cluster/standing.js';
import { LoneMutations } from './graphql/lone-mutation.js';
import { GRAPHQL_PATH } from './graphql/options.js';
import { installRepeats } from './graphql/repeats.js';
import { installCors } from './http/cors.js';
import { installFileRoutes } from './http/files.js';
import { installGate } from './http/gate.js';
import { InFlight } from './http/in-flight.js';
import { RefusalFilter } from './http/refusals.js';
import { createLog, nestLogger, newRequestId } from './log.js';
import { Metrics } from './metrics.js';
import { keepBodies } from './passing/over-http.js';
import { Router } from './passing/router.js';
import { installPeerUpgrades } from './passing/upgrades.js';
import { PreviewOrigins } from './previews/origins.js';
import { Previews } from './previews/previews.js';
import { installPreviews, installPreviewUpgrades, urlToRoute } from './previews/routing.js';
import type { Services } from './services.js';
import { hostsOf } from './settings/hosts.js';
import { requiredLimitsOf } from './settings/required-limits.js';
import { SettingsError } from './settings/settings-error.js';
import type { Settings } from './settings/settings.js';
import { checkStartup } from './startup-check.js';

const CLOSE_IDLE_MS = 50;
const PASSED_GRACE_MS = 2000;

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

/** In place of Fastify's compilers, which no route needs and which are slow to load. */
function noSchemas(): never {
  throw new Error('A route has a JSON schema, and nothing compiles those.');
}

async function listen(services: Services): Promise<NestFastifyApplication> {
  const { settings, log, router, cluster } = services;
  const adapter = new FastifyAdapter({
    bodyLimit: settings.maxBodyMb << 20,
    // The longest that any body may take. The gate holds GraphQL's to less.
    requestTimeout: TRANSFERS.wallMs,
    genReqId: newRequestId,
    schemaController: {
      compilersFactory: { buildValidator: noSchemas, buildSerializer: noSchemas },
    },
    rewriteUrl(request: IncomingMessage) {
      if (router) {
        readMark(request, router.peers.marks, router.directory.self.id);
      }
      return urlToRoute(services, request);
    },
  });
  const server = adapter.getInstance();
  if (mayDrain(services)) {
    services.inFlight.watch(server.server);
  }
  server.addHook('onRoute', ({ method, url }) => log.debug({ method, route: url }, 'route added'));
  if (cluster) {
    installArrivals(server);
    installStanding(server, cluster);
    keepBodies(server);
  }
  installPreviews(server, services);
  await installCors(server, settings.corsOrigins);
  installGate(server, services);
  installReadiness(server, services);
  await installFileRoutes(server, services);
  const loneMutations = new LoneMutations();
  // In a cluster each operation must first be planned, which is done inside Apollo.
  if (!router) {
    installRepeats(server, GRAPHQL_PATH, loneMutations);
  }

  const app = await NestFactory.create<NestFastifyApplication>(
    AppModule.with(services, loneMutations),
    adapter,
    {
      logger: nestLogger(log),
      abortOnError: false,
      // Fastify's own JSON parser is all that is needed; Nest's would add forms.
      bodyParser: false,
    },
  );
  await app.useGlobalFilters(new RefusalFilter(services)).init();
  installPreviewUpgrades(server.server, services);
  if (router) {
    installPeerUpgrades(app, services, router);
  }

  try {
    await app.listen(settings.port, settings.host);
    services.previews.origins.port = (server.server.address() as AddressInfo).port;
  } catch (error) {
    await app.close();
    throw new SettingsError(
      `Cannot listen on ${settings.host} port ${settings.port}: ${messageOf(error)}. Change CALLBOX_HOST or CALLBOX_PORT.`,
    );
  }
  return app;
}

/** A connection whose request is answered after the stop has begun would be kept alive, and hold it up. */
async function stopListening(app: NestFastifyApplication, router?: Router): Promise<void> {
  const timer = setInterval(() => {
    app.getHttpServer().closeIdleConnections();
    router?.closeIdle();
  }, CLOSE_IDLE_MS);
  // What is passed on, in either direction, may be waiting for a sandbox that lives on.
  const grace = setTimeout(() => router?.close(), PASSED_GRACE_MS);
  await app.close().finally(() => [timer, grace].forEach(clearTimeout));
  router?.close();
}

function urlOf({ address, port }: AddressInfo): string {
  const host = ['0.0.0.0', '::'].includes(address) ? '127.0.0.1' : address;
  return `http://${host.includes(':') ? `[${host}]` : host}:${port}`;
}

export async function startServer(settings: Settings): Promise<Server> {
  const { dataDir } = settings;
  const log = createLog(settings.logLevel, [settings.apiKey, settings.metricsKey]);
  const store = await Store.open(settings, log);
  const key = settings.apiKey ?? (await loadAdminKey(settings, store));
  const hosts = hostsOf(settings);
  await recordReservations(store, hosts);
  const keyring = new Keyring(store, settings.quotas, log);
  // Grading must know of reservations before any key has been used.
  await keyring.refresh();
  let cluster: Cluster | undefined;
  if (settings.databaseUrl !== undefined) {
    await keyring.preload();
    cluster = await Cluster.open(settings.databaseUrl, { nodes: store.nodes, keyring, key, log });
  }
  const authenticator = new Authenticator(key, keyring, cluster?.directory.secret);
  const idPrefix = cluster?.directory.self.id;
  const pull = { patterns: settings.pullImages, waitSeconds: settings.pullWaitSeconds };
  const requiredLimits = requiredLimitsOf(settings);
  const runtime = await Hosts.open(hosts, { dataDir, pull, requiredLimits, log });
  const { defaultImage } = runtime;
  const image = defaultImage === HOSTS_OWN_IMAGE ? undefined : defaultImage;
  const sandboxes = new Sandboxes({
    ...settings,
    runtime,
    defaultImage,
    idPrefix,
    ledger: cluster?.ledger,
    log,
  });

  try {
    const unenforced = await checkStartup(sandboxes, runtime, log);
    const checkpoints = new Checkpoints(store.checkpoints, log);
    checkpoints.start();
    const metrics = new Metrics(sandboxes, store, runtime);
    const queue = await openQueue(settings, store, log);
    const placement = cluster && new Placement(cluster.directory, sandboxes);
    const grading = new Grading({ settings, store, queue, sandboxes, placement, keyring, log });
    metrics.watchGrading(grading, settings.redisUrl === undefined ? undefined : queue);
    const origins = new PreviewOrigins(settings.previewUrl);
    const previews = new Previews(sandboxes, origins, idPrefix);
    let router: Router | undefined;
    if (cluster && placement) {
      const { directory, peers } = cluster;
      router = new Router(directory, peers, placement, origins);
      metrics.watchCluster(directory);
    }
    const services = {
      settings,
      previews,
      log,
      sandboxes,
      authenticator,
      store,
      checkpoints,
      metrics,
      grading,
      inFlight: new InFlight(),
      cluster,
      router,
    };
    const app = await listen(services);
    const url = urlOf(app.getHttpServer().address() as AddressInfo);
    await cluster?.join(new URL(settings.nodeUrl ?? url).origin, sandboxes);
    grading.start();
    log.info({ url, runtime: runtime.name, image, unenforced }, 'listening');

    const close = async (): Promise<void> => {
      // Before its sandboxes go, or what it is grading would fail.
      await grading.close();
      // Sandboxes next: that ends the blocked calls that requests are waiting for.
      await sandboxes.close();
      await cluster?.announce('stopped');
      await checkpoints.close();
      await stopListening(app, router);
      await keyring.close();
      await Promise.all([cluster?.close(), store.close()]);
    };
    return {
      url,
      key,
      runtime: runtime.name,
      image,
      hosts: runtime.statuses(),
      unenforced,
      log,
      drain: () => drain(services),
      onExpelled: (listener) => void cluster?.once('expelled', listener),
      close,
    };
  } catch (error) {
    await sandboxes.close();
    throw error;
  }
}
