// What can be known of the stack file without a Swarm. npm run test:swarm deploys it.
import { spawnSync } from 'node:child_process';
import { mkdtempSync, readFileSync, rmSync, writeFileSync } from 'node:fs';
import { tmpdir } from 'node:os';
import { join } from 'node:path';
import { afterAll, expect, test } from '@jest/globals';
import { parse } from 'yaml';
import { loadSettings } from '../../apps/api/src/config/settings.js';

const STACK = 'deploy/stack.yaml';
const { server } = parse(readFileSync(STACK, 'utf8')).services;

const folder = mkdtempSync(join(tmpdir(), 'callbox-stack-'));
afterAll(() => rmSync(folder, { recursive: true }));

/** What a task gets when the shell that deploys it sets nothing. */
function withDefaults(text) {
  return text.replace(/\$\{\w+:-(.*?)\}/g, '$1').replace('/run/secrets', folder);
}

function taskSettings() {
  const secrets = { database_url: 'postgres://db/callbox', redis_url: 'redis://queue' };
  server.secrets.forEach((name) => writeFileSync(join(folder, name), secrets[name] ?? name));
  const variables = Object.entries(server.environment);
  return loadSettings(
    Object.fromEntries(variables.map(([name, text]) => [name, withDefaults(text)])),
  );
}

test("the stack's secrets reach the server, and each of its variables is a setting", () => {
  expect(taskSettings()).toMatchObject({
    apiKey: 'api_key',
    metricsKey: 'metrics_key',
    databaseUrl: 'postgres://db/callbox',
    redisUrl: 'redis://queue',
    port: 4000,
  });

  for (const name of Object.keys(server.environment)) {
    expect(() => loadSettings({ [name]: 'not (a) value' })).toThrow(name);
  }
});

// An address with no daemon: this needs none. Clients before version 23 have no such command.
const env = { PATH: process.env.PATH, DOCKER_HOST: `unix://${folder}/none`, DOCKER_CONFIG: folder };
const dockerStack = (...words) =>
  spawnSync('docker', ['stack', ...words], { env, encoding: 'utf8' });

if (/^ +config /m.test(dockerStack('--help').stdout ?? '')) {
  test("Docker's client takes the stack file", () => {
    const { stdout, stderr } = dockerStack('config', '--compose-file', STACK);

    expect(stderr).toBe('');
    expect(parse(stdout).services.server.deploy.mode).toBe('global');
  });
}
