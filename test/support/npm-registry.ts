// An npm registry on this machine's loopback, with the packages that the checkout has installed.
import { spawn } from 'node:child_process';
import { existsSync, readFileSync } from 'node:fs';
import { createServer } from 'node:http';
import { basename, dirname } from 'node:path';
import { listen, MIRROR } from './mirror.js';

export interface NpmRegistry {
  /** As a sandbox sees it. */
  readonly url: string;
  /** For CALLBOX_NETWORK_ROUTES. */
  readonly route: string;
  stop(): void;
}

function readJson<Value>(path: string): Value {
  return JSON.parse(readFileSync(path, 'utf8')) as Value;
}

export async function startNpmRegistry(): Promise<NpmRegistry> {
  const url = `http://${MIRROR}/`;
  // Other platforms' packages are not installed.
  const folders = Object.keys(readJson<{ packages: object }>('package-lock.json').packages).filter(
    (folder) => existsSync(`${folder}/package.json`),
  );

  function versionsOf(name: string): (readonly [string, object])[] {
    return folders
      .filter((folder) => `/${folder}`.endsWith(`/node_modules/${name}`))
      .map((folder) => {
        const manifest = readJson<{ version: string }>(`${folder}/package.json`);
        return [manifest.version, { ...manifest, dist: { tarball: `${url}${folder}` } }];
      });
  }

  const server = createServer((request, response) => {
    const path = decodeURIComponent(request.url ?? '').slice(1);
    if (folders.includes(path)) {
      const words = ['-c', '--hard-dereference', '--exclude=node_modules', basename(path)];
      spawn('tar', words, { cwd: dirname(path) }).stdout.pipe(response);
    } else {
      const versions = versionsOf(path);
      response.writeHead(versions.length > 0 ? 200 : 404, { 'content-type': 'application/json' });
      response.end(JSON.stringify({ name: path, versions: Object.fromEntries(versions) }));
    }
  });
  return {
    url,
    route: `${MIRROR}:80=127.0.0.1:${await listen(server)}`,
    stop: () => server.close().closeAllConnections(),
  };
}
