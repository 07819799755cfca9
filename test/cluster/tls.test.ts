// PostgreSQL and Redis over TLS, each behind a proxy that routes by server name, as hosted ones are.
import { execFileSync } from 'node:child_process';
import { once } from 'node:events';
import { chownSync, cpSync, mkdtempSync, rmSync, statSync, writeFileSync } from 'node:fs';
import { connect, createServer } from 'node:net';
import { tmpdir } from 'node:os';
import { join } from 'node:path';
import { afterAll, beforeAll, describe, expect, test } from '@jest/globals';
import { examineDatabase } from '#store';
import { resultOf, store, submit } from '../server/grading/support.js';
import { Bearer } from '../server/tenants/support.js';
import { makeAuthority } from '../support/certificates.js';
import { startPostgres } from '../support/postgres.js';
import { has } from '../support/prerequisites.js';
import { startRedis } from '../support/redis.js';
import { runCli, serverEnvironment, startServer } from '../support/server.js';

const NAME = 'localhost';
const TLS_HANDSHAKE = 0x16;

const canRun = has('postgres') && has('redis') && has('openssl') && has('root');

(canRun ? describe : describe.skip)('over TLS', () => {
  const folder = mkdtempSync(join(tmpdir(), 'callbox-tls-'));
  const proxies = [];
  let authority, stranger, postgres, redis, directUrl, databaseUrl, redisUrl;

  /** Gives the URL through a proxy that drops a connection whose first TLS record lacks the name. */
  async function behindProxy(direct) {
    const url = new URL(direct);
    const target = { host: url.hostname, port: Number(url.port) };
    const proxy = createServer((client) => {
      const server = connect(target);
      const drop = () => [client, server].forEach((socket) => socket.destroy());
      client.on('data', function check(bytes) {
        if (bytes[0] === TLS_HANDSHAKE) {
          client.off('data', check);
          return bytes.includes(NAME) || drop();
        }
      });
      client.on('error', drop).pipe(server).on('error', drop).pipe(client);
    });
    proxies.push(proxy);
    await once(proxy.listen(0, NAME), 'listening');
    url.host = `${NAME}:${proxy.address().port}`;
    return url.href;
  }

  /** What `callbox doctor` says of the database or the queue. It is given no host that works. */
  async function examine(settings) {
    const env = serverEnvironment(folder, { CALLBOX_RUNTIME: 'docker', ...settings });
    env.DOCKER_HOST = `unix://${folder}/none`;
    const { database, queue } = JSON.parse((await runCli(['doctor', '--json'], { env })).stdout);
    return [database, queue].flatMap((found) => (found ? `${found.status}: ${found.detail}` : []));
  }

  beforeAll(async () => {
    authority = makeAuthority(join(folder, 'authority'));
    stranger = makeAuthority(join(folder, 'stranger'));
    const pair = authority.issue(NAME);

    [postgres, redis] = await Promise.all([startPostgres(), startRedis(pair)]);
    directUrl = await postgres.newDatabase();
    await postgres.halt();
    const { uid, gid } = statSync(postgres.folder);
    const files = { 'server.crt': pair.cert, 'server.key': pair.key, 'ca.crt': authority.cert };
    for (const [name, source] of Object.entries(files)) {
      cpSync(source, join(postgres.folder, name));
      chownSync(join(postgres.folder, name), uid, gid);
    }
    writeFileSync(join(postgres.folder, 'pg_hba.conf'), 'hostssl all all 127.0.0.1/32 md5\n');
    await postgres.resume('ssl=on', 'ssl_ca_file=ca.crt');

    [databaseUrl, redisUrl] = await Promise.all([directUrl, redis.url].map(behindProxy));
  });

  afterAll(async () => {
    proxies.forEach((proxy) => proxy.close());
    await Promise.all([postgres?.stop(), redis?.stop()]);
    rmSync(folder, { recursive: true });
  });

  test("a server migrates, joins its cluster and grades, trusting the system's authorities", async () => {
    const server = await startServer({
      CALLBOX_DATABASE_URL: `${databaseUrl}?sslrootcert=system`,
      CALLBOX_REDIS_URL: redisUrl,
      SSL_CERT_FILE: authority.cert,
      NODE_EXTRA_CA_CERTS: authority.cert,
    });
    try {
      const client = new Bearer(server, server.key);
      const submission = await submit(client, await store(client));
      expect(await resultOf(client, submission, 'score')).toEqual({ score: 7 });
    } finally {
      await server.stop();
    }
  });

  test('a certificate from an unknown authority is refused', async () => {
    const findings = await examine({
      CALLBOX_DATABASE_URL: `${databaseUrl}?sslrootcert=system`,
      CALLBOX_REDIS_URL: redisUrl,
      SSL_CERT_FILE: stranger.cert,
    });
    expect(findings).toEqual([
      expect.stringMatching(/^problem: .*(certificate|signature)/),
      expect.stringMatching(/^problem: .*(certificate|signature)/),
    ]);
  });

  test('a certificate for another name is refused, with no sslmode given', async () => {
    const findings = await examine({
      CALLBOX_DATABASE_URL: `${directUrl}?sslrootcert=system`,
      CALLBOX_REDIS_URL: redis.url,
      SSL_CERT_FILE: authority.cert,
      NODE_EXTRA_CA_CERTS: authority.cert,
    });
    expect(findings).toEqual(Array(2).fill(expect.stringMatching(/^problem: .*does not match/)));
  });

  test("the system's authorities may be a folder, and go with a client's certificate", async () => {
    const roots = join(folder, 'roots');
    cpSync(authority.cert, join(roots, 'ours.pem'));
    execFileSync('openssl', ['rehash', roots]);
    const { cert, key } = authority.issue('callbox');
    await postgres.halt();
    writeFileSync(join(postgres.folder, 'pg_hba.conf'), 'hostssl all all 127.0.0.1/32 cert\n');
    await postgres.resume('ssl=on', 'ssl_ca_file=ca.crt');

    const query = `sslmode=verify-full&sslrootcert=system&sslcert=${cert}&sslkey=${key}`;
    const settings = { CALLBOX_DATABASE_URL: `${databaseUrl}?${query}`, SSL_CERT_DIR: roots };
    expect(await examine(settings)).toEqual([expect.stringMatching(/^ok: /)]);
  });

  test.each(['disable', 'prefer', 'require', 'verify-ca', 'no-verify'])(
    "sslmode=%s is refused with the system's authorities",
    async (mode) => {
      const url = `${databaseUrl}?sslrootcert=system&sslmode=${mode}`;
      await expect(examineDatabase(url)).rejects.toThrow(`sslmode=${mode} is too weak`);
    },
  );
});
