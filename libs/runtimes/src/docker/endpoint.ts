// Which daemon to use, as the `docker` command chooses it: DOCKER_HOST, else the context that
// DOCKER_CONTEXT or config.json names, else the usual socket.
import { createHash } from 'node:crypto';
import { Agent } from 'node:https';
import { join } from 'node:path';
import type Docker from 'dockerode';
import { z } from 'zod';
import { unavailable } from '../errors.js';
import {
  configFolder,
  type Environment,
  parseJson,
  readClientConfig,
  readIfPresent,
} from './client-config.js';

export interface Endpoint {
  /** For messages. */
  readonly name: string;
  readonly options: Docker.DockerOptions;
}

const contextMetadata = z.object({
  Endpoints: z.object({
    docker: z.object({ Host: z.string(), SkipTLSVerify: z.boolean().optional() }),
  }),
});

function parseAddress(address: string, source: string): Docker.DockerOptions {
  const socketPath = /^(?:unix|npipe):\/\/(.+)$/.exec(address)?.[1];
  if (socketPath !== undefined) {
    // dockerode prefers a host, and would take one from the environment.
    return { socketPath, host: undefined, protocol: 'http' };
  }

  const [, host, port] = /^tcp:\/\/([\w.-]+):(\d+)\/?$/.exec(address) ?? [];
  if (host === undefined) {
    throw unavailable(
      `${source} must be unix://PATH, npipe://PATH or tcp://HOST:PORT. For SSH, set CALLBOX_SSH.`,
    );
  }
  return { host, port };
}

/** Docker speaks TLS to a context that has any of these files, or that skips verification. */
function tlsOptions(folder: string, skipsVerification: boolean): Docker.DockerOptions {
  const [ca, cert, key] = ['ca', 'cert', 'key'].map((name) =>
    readIfPresent(join(folder, `${name}.pem`)),
  );
  const agent = skipsVerification ? new Agent({ rejectUnauthorized: false }) : undefined;
  return ca || cert || agent
    ? { protocol: 'https', ca, cert, key, ...(agent && { agent }) }
    : { protocol: 'http' };
}

export function readCurrentContext(environment: Environment): Endpoint {
  const name = environment.DOCKER_CONTEXT || readClientConfig(environment).currentContext;
  if (!name || name === 'default') {
    return { name: "Docker's usual socket", options: {} };
  }

  const contexts = join(configFolder(environment), 'contexts');
  const id = createHash('sha256').update(name).digest('hex');
  const path = join(contexts, 'meta', id, 'meta.json');
  const text = readIfPresent(path);
  if (text === undefined) {
    const source = environment.DOCKER_CONTEXT ? 'DOCKER_CONTEXT' : 'config.json';
    throw unavailable(
      `${source} names the Docker context "${name}", which is not in ${contexts}. ` +
        'Choose one that "docker context ls" shows, or set DOCKER_HOST.',
    );
  }

  const { Host, SkipTLSVerify = false } = parseJson(path, text, contextMetadata).Endpoints.docker;
  const address = parseAddress(Host, `The address of the Docker context "${name}", ${Host},`);
  const tls = address.host ? tlsOptions(join(contexts, 'tls', id, 'docker'), SkipTLSVerify) : {};
  return { name: `${Host} (the Docker context "${name}")`, options: { ...address, ...tls } };
}

/** Read once, so that "docker context use" does not move a server that reconnects. */
let currentContext: Endpoint | undefined;

export function findEndpoint(dockerHost: string | undefined): Endpoint {
  return dockerHost
    ? { name: dockerHost, options: parseAddress(dockerHost, 'DOCKER_HOST') }
    : (currentContext ??= readCurrentContext(process.env));
}
