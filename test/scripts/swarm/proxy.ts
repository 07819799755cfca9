// deploy/nginx.conf, with only its addresses and paths changed, on https://127.0.0.1.
import { readFileSync, writeFileSync } from 'node:fs';
import { join } from 'node:path';
import { startDaemon } from '../../support/daemon.js';
import { atTheEnd, run } from '../shell.js';

export const PROXY_URL = 'https://127.0.0.1';
export const PREVIEW_NAMES = '*.example-previews.com';

export async function makeCertificate(folder: string): Promise<string> {
  const command = 'openssl req -x509 -newkey rsa:2048 -nodes -days 1 -subj /CN=callbox';
  const names = `-addext subjectAltName=IP:127.0.0.1,DNS:${PREVIEW_NAMES}`;
  await run(`${command} ${names} -keyout privkey.pem -out fullchain.pem`.split(' '), {
    cwd: folder,
  });
  return join(folder, 'fullchain.pem');
}

export async function startProxy(folder: string, nodes: readonly string[]): Promise<void> {
  const site = readFileSync('deploy/nginx.conf', 'utf8')
    .replaceAll('/etc/ssl/callbox', folder)
    .replace(/10\.0\.0\.(\d)/g, (_, number) => nodes[Number(number) - 1] ?? '');
  const path = join(folder, 'nginx.conf');
  writeFileSync(path, `daemon off; pid /run/nginx.pid; events {} http { access_log off; ${site} }`);

  const proxy = await startDaemon({
    command: ['nginx', '-e', 'stderr', '-c', path],
    preparation: 'mount -t tmpfs tmpfs /var/lib/nginx',
    hasOwnNetwork: false,
    logPath: join(folder, 'nginx.log'),
    isReady: () => fetch(PROXY_URL, { method: 'HEAD' }).then(Boolean, () => false),
  });
  atTheEnd(() => proxy.stop());
}
