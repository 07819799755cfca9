// deploy/nginx.conf, with only its addresses and paths changed.
import { existsSync, mkdtempSync, readFileSync, rmSync, writeFileSync } from 'node:fs';
import { tmpdir } from 'node:os';
import { join } from 'node:path';
import { makeAuthority } from './certificates.js';
import { startDaemon } from './daemon.js';

/** `curl` has the arguments that reach /graphql through it. A browser needs `port`, on 127.0.0.1. */
export async function startNginx(
  node: string,
  port?: number,
): Promise<{ curl: string[]; stop(): Promise<void> }> {
  const folder = mkdtempSync(join(tmpdir(), 'callbox-nginx-'));
  const [socket, path] = [join(folder, 'socket'), join(folder, 'nginx.conf')];
  const authority = makeAuthority(folder);
  const { cert, key } = authority.issue('callbox.example.com');
  const site = readFileSync('deploy/nginx.conf', 'utf8')
    .replace('listen 443', `${port ? `listen 127.0.0.1:${port} ssl; ` : ''}listen unix:${socket}`)
    .replace('/etc/ssl/callbox/fullchain.pem', cert)
    .replace('/etc/ssl/callbox/privkey.pem', key)
    .replace(/10\.0\.0\.\d:4000/g, new URL(node).host);
  writeFileSync(path, `daemon off; pid /run/nginx.pid; events {} http { access_log off; ${site} }`);

  const daemon = await startDaemon({
    command: ['nginx', '-e', 'stderr', '-c', path],
    preparation: 'mount -t tmpfs tmpfs /var/lib/nginx',
    hasOwnNetwork: false,
    logPath: join(folder, 'nginx.log'),
    isReady: () => existsSync(socket),
  });
  return {
    curl: [
      '--unix-socket',
      socket,
      '--cacert',
      authority.cert,
      'https://callbox.example.com/graphql',
    ],
    stop: () => daemon.stop().finally(() => rmSync(folder, { recursive: true })),
  };
}
