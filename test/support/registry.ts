// A registry on the loopback of a private daemon's network namespace.
import { type ChildProcess, execFileSync, spawn } from 'node:child_process';
import { once } from 'node:events';
import { writeFileSync } from 'node:fs';

export const OPEN_REGISTRY = '127.0.0.1:5000';

/** Podman logs in without TLS only to this name. */
export const PRIVATE_REGISTRY = 'localhost:5001';

/** For the private one. The password has a colon, and bytes that the two kinds of base64 spell differently. */
export const LOGIN = { username: 'teacher', password: 'a:???>>>~~~' };

const PASSWORD_BCRYPT = '$2a$04$abcdefghijklmnopqrstuu/8BDKCrdcTlpcmAX/EpEa6Lu2dXpuSu';

export interface Registry {
  readonly process: ChildProcess;
  stop(): Promise<void>;
}

/** Those that have the same `folder` have the same images. */
export async function startRegistry(
  daemon: { readonly pid: number },
  folder: string,
  addr: typeof OPEN_REGISTRY | typeof PRIVATE_REGISTRY,
): Promise<Registry> {
  const inside = ['--target', String(daemon.pid), '--net'];
  execFileSync('nsenter', [...inside, 'busybox', 'ip', 'link', 'set', 'lo', 'up']);

  const [configPath, path] = [`${folder}-${addr}.json`, `${folder}.htpasswd`];
  const config = {
    version: 0.1,
    storage: { filesystem: { rootdirectory: folder } },
    http: { addr },
    ...(addr === PRIVATE_REGISTRY && { auth: { htpasswd: { realm: 'test', path } } }),
  };
  writeFileSync(path, `${LOGIN.username}:${PASSWORD_BCRYPT}\n`);
  writeFileSync(configPath, JSON.stringify(config));

  const child = spawn('nsenter', [...inside, 'docker-registry', 'serve', configPath], {
    stdio: ['ignore', 'ignore', 'pipe'],
  });
  await new Promise((resolve, reject) => {
    child.stderr.on('data', (chunk) => String(chunk).includes('listening') && resolve(0));
    child.on('exit', () => reject(new Error('The registry did not start.')));
  });
  return {
    process: child,
    async stop() {
      child.kill('SIGKILL');
      await once(child, 'close');
    },
  };
}
