// npm run test:swarm: builds the server's image, and tries the stack file on a Swarm of two nodes.
//
//   WORDS   run only the checks whose names have one of these
//   --hold  check nothing, and keep the Swarm until Ctrl-C, to be tried by hand
//
// This half may need the machine's apt sources. The other, inside.ts, runs in a network namespace
// of its own, so it can neither reach nor change the machine's network.
import { spawn } from 'node:child_process';
import { once } from 'node:events';
import { chmodSync, mkdtempSync, rmSync } from 'node:fs';
import { tmpdir } from 'node:os';
import { join } from 'node:path';
import { fileURLToPath } from 'node:url';
import { isInstalled, SEARCH_PATH } from '../../support/daemon.js';
import { postgresPrograms } from '../../support/prerequisites.js';
import { buildImages } from './images.js';
import { makeCertificate } from './proxy.js';
import { atTheEnd, interrupted, runScript } from '../shell.js';

const PROGRAMS = ['docker', 'dockerd', 'ip', 'mmdebstrap', 'nginx', 'openssl', 'redis-server'];

if (process.getuid?.() !== 0 || !isInstalled(...PROGRAMS) || !postgresPrograms()) {
  console.error(
    'This needs root, and from Debian: docker.io iproute2 mmdebstrap nginx-light openssl postgresql redis-server',
  );
  process.exit(1);
}

await runScript(async () => {
  await buildImages();

  const folder = mkdtempSync(join(tmpdir(), 'callbox-swarm-'));
  atTheEnd(() => rmSync(folder, { recursive: true, force: true }));
  // PostgreSQL and nginx are other users.
  chmodSync(folder, 0o711);
  const certificate = await makeCertificate(folder);

  const script = fileURLToPath(new URL('inside.js', import.meta.url));
  const args = ['--net', process.execPath, script, ...process.argv.slice(2)];
  const env = { PATH: SEARCH_PATH, TMPDIR: folder, NODE_EXTRA_CA_CERTS: certificate };
  const inside = spawn('unshare', args, { env, stdio: 'inherit' });
  interrupted.addEventListener('abort', () => inside.kill('SIGINT'));
  await once(inside, 'exit');
  process.exitCode = inside.exitCode ?? 1;
});
