// npm run test:engines: runs the tests that an engine could change on a newer Docker and on Podman,
// as root and rootless. Words after "--" choose among the engines.
import { execFileSync, spawnSync } from 'node:child_process';
import { rmdirSync } from 'node:fs';
import { delimiter } from 'node:path';
import { type Engine, ENGINES } from '../../support/container-engines.js';
import { isInstalled } from '../../support/daemon.js';
import { listCgroups } from '../../support/dockerd.js';
import { fetchEngines } from './fetch.js';

const PROGRAMS = ['docker', 'docker-registry', 'busybox', 'micromamba', 'newuidmap', 'sshd'];

/** Patterns of paths in test/. */
const ALWAYS = [
  'runtimes/(build-in-docker|docker-client-config|docker-setups|image-docker|image-import)',
  'runtimes/(inside|spares|stream)',
  'e2e/(first-example|grading|commands/streams|files/(checkpoints|transfers)|tracing/traces)',
  'e2e/(isolation/helper|sandboxes/(endings|images|previews))',
  'e2e/calls/(credentials|files-storage|memory-locking|metadata-attributes|posix-ipc)',
  'e2e/calls/(processes-exec|processes-resources|sockets-connections|terminals-job-control)',
];

/** These have memory hogs and fork bombs, or look at cgroups. Without systemd, only root has any. */
const WITH_CGROUPS = [
  'runtimes/(cleanup|docker\\.test|limits)',
  'e2e/(commands/(running|verdicts)|isolation/canaries|processes/memory-limit)',
  'e2e/sandboxes/(lifecycle|little-memory)',
];

function runOn(engine: Engine, path: string): string {
  const env = { ...process.env, PATH: path, CALLBOX_TEST_ENGINE: engine };
  const program = engine.startsWith('podman') ? 'podman' : 'dockerd';
  const version = execFileSync(program, ['--version'], { env, encoding: 'utf8' }).trim();
  console.log(`\n${engine}: ${version}`);

  const files = engine.endsWith('rootless') ? ALWAYS : [...ALWAYS, ...WITH_CGROUPS];
  const patterns = files.map((pattern) => `/test/${pattern}`);
  const words = ['test', '-s', '--', ...patterns, '--maxWorkers=2'];
  const projects = ['--selectProjects', 'runtimes', 'docker'];
  const { status } = spawnSync('npm', [...words, ...projects], { env, stdio: 'inherit' });
  if (status !== 0) {
    process.exitCode = 1;
  }
  return `${status === 0 ? 'ok    ' : 'FAILED'}  ${engine.padEnd(17)}${version}`;
}

function podmanCgroups(): string[] {
  return listCgroups().filter((folder) => folder.includes('/libpod_parent'));
}

const named = process.argv.slice(2);
const chosen = ENGINES.filter((engine) => named.length === 0 || named.includes(engine));
if (chosen.length < named.length) {
  console.error(`The engines are ${ENGINES.join(', ')}.`);
  process.exit(1);
}
if (process.getuid?.() !== 0 || !isInstalled(...PROGRAMS)) {
  console.error('This needs root, the packages of .ci/run, and micromamba.');
  process.exit(1);
}

const path = [...fetchEngines(), process.env.PATH].join(delimiter);
const hadPodmanCgroups = podmanCgroups().length > 0;
console.log(`\n${chosen.map((engine) => runOn(engine, path)).join('\n')}`);
if (chosen.includes('podman') && !hadPodmanCgroups) {
  podmanCgroups().forEach((folder) => rmdirSync(folder));
}
