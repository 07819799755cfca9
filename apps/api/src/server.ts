import 'reflect-metadata';
import type { AddressInfo } from 'node:net';
import { NestFactory } from '@nestjs/core';
import { FastifyAdapter, type NestFastifyApplication } from '@nestjs/platform-fastify';
import type { Logger } from 'pino';
import { messageOf } from '#errors';
import { openRuntime } from '#runtimes';
import { Sandboxes } from '#sandbox';
import { AppModule } from './app.module.js';
import { loadAdminKey } from './auth/admin-key.js';
import { Authenticator } from './auth/authenticator.js';
import { installGate } from './http/gate.js';
import { RefusalFilter } from './http/refusals.js';
import { createLog, nestLogger } from './log.js';
import type { Services } from './services.js';
import { SettingsError } from './settings/settings-error.js';
import type { Settings } from './settings/settings.js';

/** How long a client may take to send a request. */
const RECEIVE_TIMEOUT_MS = 120_000;

export interface Server {
  readonly url: string;
  readonly key: string;
  readonly runtime: string;
  readonly image: string;
  /** What sandboxes on this host are not held to. */
  readonly unenforced: readonly string[];
  readonly log: Logger;
  /** Destroys every sandbox, answers the requests in flight, and stops listening. */
  close(): Promise<void>;
}

async function listen(services: Services): Promise<NestFastifyApplication> {
  const { settings, log } = services;
  const adapter = new FastifyAdapter({
    bodyLimit: settings.maxBodyMb << 20,
    requestTimeout: RECEIVE_TIMEOUT_MS,
  });
  installGate(adapter.getInstance(), services);
  if (log.isLevelEnabled('debug')) {
    adapter
      .getInstance()
      .addHook('onResponse', async ({ id, method, routeOptions }, { statusCode, elapsedTime }) => {
        log.debug(
          { request: id, method, route: routeOptions.url, status: statusCode, ms: elapsedTime },
          'request answered',
        );
      });
  }

  const app = await NestFactory.create<NestFastifyApplication>(AppModule.with(services), adapter, {
    logger: nestLogger(log),
    abortOnError: false,
    // Fastify's own JSON parser is all that is needed; Nest's would add forms.
    bodyParser: false,
  });
  await app.useGlobalFilters(new RefusalFilter(services)).init();

  try {
    await app.listen(settings.port, settings.host);
  } catch (error) {
    await app.close();
    throw new SettingsError(
      `Cannot listen on ${settings.host} port ${settings.port}: ${messageOf(error)}. Change CALLBOX_HOST or CALLBOX_PORT.`,
    );
  }
  return app;
}

/** One sandbox's whole life, so that a bad image or host stops the start and not the first client. */
async function rehearse(sandboxes: Sandboxes, image: string): Promise<readonly string[]> {
  try {
    const { id, unenforced } = await sandboxes.create({});
    await sandboxes.destroy(id);
    return unenforced;
  } catch (error) {
    throw new SettingsError(
      `No sandbox could be made from the image "${image}": ${messageOf(error)} Check CALLBOX_IMAGE and CALLBOX_RUNTIME.`,
    );
  }
}

function urlOf({ address, port }: AddressInfo): string {
  const host = ['0.0.0.0', '::'].includes(address) ? '127.0.0.1' : address;
  return `http://${host.includes(':') ? `[${host}]` : host}:${port}`;
}

export async function startServer(settings: Settings): Promise<Server> {
  const { dataDir, dockerHost, maxSandboxes } = settings;
  const log = createLog(settings.logLevel);
  const key = settings.apiKey ?? loadAdminKey(dataDir);
  const pull = { patterns: settings.pullImages, waitSeconds: settings.pullWaitSeconds };
  const runtime = await openRuntime({ name: settings.runtime, dataDir, dockerHost, pull, log });
  const image = settings.image ?? runtime.defaultImage;
  const sandboxes = new Sandboxes({ runtime, defaultImage: image, maxSandboxes, log });

  try {
    const unenforced = await rehearse(sandboxes, image);
    const app = await listen({ settings, log, sandboxes, authenticator: new Authenticator(key) });
    const url = urlOf(app.getHttpServer().address() as AddressInfo);
    log.info({ url, runtime: runtime.name, image, unenforced }, 'listening');

    const close = async (): Promise<void> => {
      // Sandboxes first: that ends the blocked calls that requests are waiting for.
      await sandboxes.close();
      await app.close();
    };
    return { url, key, runtime: runtime.name, image, unenforced, log, close };
  } catch (error) {
    await sandboxes.close();
    throw error;
  }
}
