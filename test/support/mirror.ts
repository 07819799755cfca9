// An npm registry, a Python index, an apt repository and a git server, each with one small package,
// on this machine's loopback. Sandboxes reach them through routes.
import { execFileSync, spawn } from 'node:child_process';
import { createHash } from 'node:crypto';
import { once } from 'node:events';
import { mkdirSync, mkdtempSync, readFileSync, rmSync, writeFileSync } from 'node:fs';
import { createServer, type RequestListener } from 'node:http';
import { createServer as createSecureServer } from 'node:https';
import type { AddressInfo, Server } from 'node:net';
import { tmpdir } from 'node:os';
import { dirname, join } from 'node:path';
import { makeAuthority } from './certificates.js';

export const MIRROR = 'mirror.test';

export interface Mirror {
  /** For CALLBOX_NETWORK_ROUTES: ports 80 and 443 of MIRROR. */
  readonly routes: string;
  /** The PEM of the authority that signed its certificate. */
  readonly authority: string;
  stop(): void;
}

/** Resolves with a free port of the loopback. */
export async function listen(server: Server): Promise<number> {
  await once(server.listen(0, '127.0.0.1'), 'listening');
  return (server.address() as AddressInfo).port;
}

function hash(algorithm: string, bytes: Buffer): string {
  return createHash(algorithm).update(bytes).digest('hex');
}

/** By path. */
function buildPackages(folder: string): Map<string, Buffer | string> {
  const control = 'Package: greeter\nVersion: 1.0\nArchitecture: all\nDescription: Greets\n';
  const sources = {
    'package/package.json': '{ "name": "greeter", "version": "1.0.0" }',
    'package/index.js': 'console.log("hello from npm")',
    'greeter.py': 'print("hello from pip")',
    'greeter-1.0.dist-info/METADATA': 'Metadata-Version: 2.1\nName: greeter\nVersion: 1.0\n',
    'greeter-1.0.dist-info/WHEEL': 'Wheel-Version: 1.0\nRoot-Is-Purelib: true\nTag: py3-none-any\n',
    'greeter-1.0.dist-info/RECORD': '',
    'deb/DEBIAN/control': `${control}Maintainer: callbox <tests@callbox.test>\n`,
    'deb/usr/bin/greeter': '#!/bin/sh\necho hello from apt\n',
    'repo/README': 'hello from git\n',
  };
  for (const [path, text] of Object.entries(sources)) {
    mkdirSync(dirname(join(folder, path)), { recursive: true });
    writeFileSync(join(folder, path), text, { mode: 0o755 });
  }
  const script = `tar -czf npm.tgz package; zip -qr wheel.zip greeter*; dpkg-deb -Zgzip -b deb greeter.deb
    cd repo; git init -q; git add .; git -c user.name=t -c user.email=t@callbox.test commit -qm Greet`;
  execFileSync('sh', ['-ec', script], {
    cwd: folder,
    env: { PATH: process.env.PATH },
    stdio: 'pipe',
  });

  const read = (name: string): Buffer => readFileSync(join(folder, name));
  const [tarball, deb] = [read('npm.tgz'), read('greeter.deb')];
  const dist = { tarball: `https://${MIRROR}/npm/greeter.tgz`, shasum: hash('sha1', tarball) };
  const versions = { '1.0.0': { name: 'greeter', version: '1.0.0', dist } };
  const wheel = '/pypi/greeter-1.0-py3-none-any.whl';
  return new Map<string, Buffer | string>([
    ['/hello', 'hello from outside\n'],
    [
      '/npm/greeter',
      JSON.stringify({ 'dist-tags': { latest: '1.0.0' }, name: 'greeter', versions }),
    ],
    ['/npm/greeter.tgz', tarball],
    ['/pypi/greeter/', `<!doctype html><a href="${wheel}">greeter</a>`],
    [wheel, read('wheel.zip')],
    [
      '/apt/Packages',
      `${control}Filename: greeter.deb\nSize: ${deb.length}\nSHA256: ${hash('sha256', deb)}\n`,
    ],
    ['/apt/greeter.deb', deb],
  ]);
}

/** Makes a small image's root, with this machine's own apt and dpkg. The caller removes the folder. */
export function makeAptRoot(): string {
  const root = mkdtempSync(join(tmpdir(), 'callbox-apt-'));
  const script = `
    programs="$(for name in apt-get dpkg dpkg-deb dpkg-split sh rm tar diff getent; do command -v $name; done)
      /usr/sbin/ldconfig /usr/sbin/start-stop-daemon /usr/lib/apt/methods/http /usr/lib/apt/methods/store"
    mkdir -p usr/bin usr/lib etc/apt/apt.conf.d etc/apt/preferences.d var/log/apt var/cache/apt
    mkdir -p var/lib/apt/lists/partial var/lib/dpkg/updates var/lib/dpkg/info
    ln -s usr/bin bin
    cp -L --parents $programs /usr/share/dpkg/*table $(ldd $programs | grep -o '[[:space:]]/[^ :]* ' | sort -u) .
    : > var/lib/dpkg/status
    echo root:x:0:0::/:/bin/sh > etc/passwd
    echo root:x:0: > etc/group
    echo nameserver 127.0.0.9 > etc/resolv.conf
    echo 'deb [trusted=yes] http://${MIRROR}/apt ./' > etc/apt/sources.list`;
  execFileSync('sh', ['-ec', script], { cwd: root, env: { PATH: '/usr/bin' } });
  return root;
}

export async function startMirror(): Promise<Mirror> {
  const folder = mkdtempSync(join(tmpdir(), 'callbox-mirror-'));
  const files = buildPackages(folder);
  const serve: RequestListener = (request, response) => {
    const path = (request.url ?? '').replace('/./', '/');
    if (path.startsWith('/git/')) {
      const lists = request.method === 'GET';
      const type = `application/x-git-upload-pack-${lists ? 'advertisement' : 'result'}`;
      const flags = ['--stateless-rpc', ...(lists ? ['--advertise-refs'] : [])];
      const git = spawn('git', ['upload-pack', ...flags, join(folder, 'repo')]);
      response
        .setHeader('content-type', type)
        .write(lists ? '001e# service=git-upload-pack\n0000' : '');
      request.pipe(git.stdin);
      git.stdout.pipe(response);
    } else {
      response.statusCode = files.has(path) ? 200 : 404;
      response.setHeader('content-type', 'text/html').end(files.get(path));
    }
  };

  const authority = makeAuthority(join(folder, 'tls'));
  const { cert, key } = authority.issue(MIRROR);
  const plain = createServer(serve);
  const secure = createSecureServer({ cert: readFileSync(cert), key: readFileSync(key) }, serve);
  return {
    routes: `${MIRROR}:80=127.0.0.1:${await listen(plain)},${MIRROR}:443=127.0.0.1:${await listen(secure)}`,
    authority: readFileSync(authority.cert, 'utf8'),
    stop() {
      [plain, secure].forEach((server) => server.close().closeAllConnections());
      rmSync(folder, { recursive: true, force: true });
    },
  };
}
