// A private PostgreSQL on loopback, which ends with the process that started it. To start one costs
// about a second and a new database far less, so a test file starts one and shares it.
import { type ChildProcess, execFile, spawn } from 'node:child_process';
import { randomBytes } from 'node:crypto';
import { once } from 'node:events';
import { chownSync, mkdtempSync, readFileSync, rmSync, writeFileSync } from 'node:fs';
import { type AddressInfo, createServer } from 'node:net';
import { tmpdir } from 'node:os';
import { join } from 'node:path';
import { promisify } from 'node:util';
import pg from 'pg';
import { postgresPrograms } from './prerequisites.js';

/** PostgreSQL refuses to run as root. */
const NOBODY = 65_534;
const USER = process.getuid?.() === 0 ? { uid: NOBODY, gid: NOBODY } : undefined;

const SETTINGS = [
  'listen_addresses=127.0.0.1',
  'unix_socket_directories=',
  'fsync=off',
  'full_page_writes=off',
  'autovacuum=off',
  'shared_buffers=32MB',
  'dynamic_shared_memory_type=mmap',
];

/** Ends the server when its input ends: so also when the tests are killed. */
const SUPERVISOR = `
  exec 3<&0
  "$@" 3<&- &
  server=$!
  { read -r _ <&3; kill -CONT $server; kill -INT $server; } >/dev/null 2>&1 &
  wait $server`;

export interface Postgres {
  /** Its data folder. */
  readonly folder: string;
  /** The URL of a new, empty database. `options` are those of CREATE DATABASE. */
  newDatabase(options?: string): Promise<string>;
  /** Shuts it down and keeps its data. */
  halt(): Promise<void>;
  /** After `halt`, on the same port, with further settings such as "ssl=on". */
  resume(...settings: string[]): Promise<void>;
  /** Its connections stay open, and nothing answers. */
  freeze(): void;
  thaw(): void;
  /** Shuts it down and removes its data. */
  stop(): Promise<void>;
}

/** One statement, on a connection of its own. */
export async function queryPostgres(url: string, text: string): Promise<pg.QueryResultRow[]> {
  const client = new pg.Client(url);
  await client.connect();
  const { rows } = await client.query<pg.QueryResultRow>(text).finally(() => client.end());
  return rows;
}

async function freePort(): Promise<number> {
  const server = createServer().listen(0, '127.0.0.1');
  await once(server, 'listening');
  const { port } = server.address() as AddressInfo;
  await once(server.close(), 'close');
  return port;
}

async function makeData(root: string, folder: string, password: string): Promise<void> {
  const passwordFile = join(root, 'password');
  writeFileSync(passwordFile, password, { mode: 0o600 });
  if (USER) {
    [root, passwordFile].forEach((path) => chownSync(path, USER.uid, USER.gid));
  }
  const flags = ['--no-sync', '--no-locale', '--encoding=UTF8', '--auth=md5', '--username=callbox'];
  await promisify(execFile)(
    join(postgresPrograms() ?? '', 'initdb'),
    [...flags, `--pwfile=${passwordFile}`, folder],
    { ...USER, cwd: root, env: {} },
  );
}

async function launch(folder: string, settings: readonly string[]): Promise<ChildProcess> {
  const command = [join(postgresPrograms() ?? '', 'postgres'), '-D', folder];
  const flags = settings.flatMap((setting) => ['-c', setting]);
  const supervisor = spawn('/bin/sh', ['-c', SUPERVISOR, 'sh', ...command, ...flags], {
    ...USER,
    cwd: folder,
    env: {},
    stdio: ['pipe', 'ignore', 'pipe'],
    detached: true,
  });

  let output = '';
  await new Promise<void>((resolve, reject) => {
    supervisor.stderr.on('data', (chunk: Buffer) => {
      output = output.slice(-4000) + chunk.toString();
      if (output.includes('ready to accept connections')) {
        resolve();
      }
    });
    supervisor.on('error', reject);
    supervisor.on('close', () => reject(new Error(`PostgreSQL did not start:\n${output}`)));
  });
  return supervisor;
}

/** The first process first, so that when it is stopped it makes no more. */
function signalAll(folder: string, signal: NodeJS.Signals): void {
  const first = parseInt(readFileSync(join(folder, 'postmaster.pid'), 'utf8'), 10);
  process.kill(first, signal);
  const children = readFileSync(`/proc/${first}/task/${first}/children`, 'utf8');
  for (const child of children.match(/\d+/g) ?? []) {
    try {
      process.kill(Number(child), signal);
    } catch {
      // It has just ended.
    }
  }
}

export async function startPostgres(): Promise<Postgres> {
  const root = mkdtempSync(join(tmpdir(), 'callbox-postgres-'));
  const [folder, password] = [join(root, 'data'), randomBytes(12).toString('hex')];
  await makeData(root, folder, password);

  const port = await freePort();
  const urlOf = (name: string): string =>
    `postgres://callbox:${password}@127.0.0.1:${port}/${name}`;
  let supervisor: ChildProcess | undefined;

  const resume = async (...settings: string[]): Promise<void> => {
    supervisor ??= await launch(folder, [...SETTINGS, `port=${port}`, ...settings]);
  };
  const halt = async (): Promise<void> => {
    if (supervisor?.exitCode === null) {
      signalAll(folder, 'SIGCONT');
      supervisor.stdin?.end();
      await once(supervisor, 'close');
    }
    supervisor = undefined;
  };

  await resume();
  return {
    folder,
    halt,
    resume,
    freeze: () => signalAll(folder, 'SIGSTOP'),
    thaw: () => signalAll(folder, 'SIGCONT'),
    async newDatabase(options = '') {
      const name = `test_${randomBytes(6).toString('hex')}`;
      await queryPostgres(urlOf('postgres'), `create database ${name} ${options}`);
      return urlOf(name);
    },
    async stop() {
      await halt();
      rmSync(root, { recursive: true, force: true });
    },
  };
}
