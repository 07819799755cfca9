// Which end-to-end file runs on which runtime. A Docker sandbox costs too much CPU for CI to run
// every file everywhere, so each runs on `native` and again wherever the answer could differ.
// A file that is not listed here runs on every runtime.
import { posix } from 'node:path';

/** The container and the transport both matter. All of isolation/ belongs here. */
const EVERYWHERE = {
  '.': ['first-example'],
  commands: ['streams'],
  files: ['transfers'],
  isolation: ['canaries', 'cpus', 'helper', 'toolchains'],
  processes: ['control', 'output'],
  sandboxes: [
    'endings',
    'images',
    'tenant-images',
    'lifecycle',
    'persistence',
    'previews-and-events',
  ],
};

/** These meet the container's mounts, ids, capabilities, limits, seccomp filter or network. */
const DOCKER = {
  '.': ['console'],
  calls: [
    'credentials',
    'files-storage',
    'memory-locking',
    'metadata-attributes',
    'metadata-permissions',
    'metadata-status',
    'posix-ipc',
    'processes-exec',
    'processes-identity',
    'processes-pidfds',
    'processes-resources',
    'sockets-connections',
    'sockets-options',
    'sysv-ipc-segments',
    'terminals-job-control',
  ],
  commands: ['memory', 'verdicts'],
  examples: ['daemon', 'set-user-id'],
  files: ['open-explanations', 'path-explanations', 'saving', 'snapshots', 'write-files'],
  inspection: ['ipc-objects', 'processes', 'socket-explanations', 'sockets'],
  processes: ['memory-limit'],
  tracing: ['faults', 'filter', 'findings', 'signals', 'sources', 'tools', 'traces'],
};

/** These send large or many messages, or depend on the order and timing of the helper's events. */
const SSH = {
  api: ['batch', 'blocking', 'long-lists'],
  examples: ['pipeline', 'tcp-echo'],
  files: ['changes'],
  processes: ['delivery', 'family'],
  tracing: ['real-programs'],
};

/** These meet both the container and the transport, but not the two in combination. */
const DOCKER_AND_SSH = {
  '.': ['grading'],
  commands: ['running'],
  files: ['checkpoints'],
  network: ['outbound'],
  sandboxes: ['writable-root', 'little-memory'],
  tracing: ['stepping'],
};

/** These ask only the kernel or the server, which answer alike however a container is made. */
const NATIVE_ONLY = {
  '.': ['docs'],
  api: ['bad-input', 'transports'],
  calls: [
    'files-descriptors',
    'files-fcntl',
    'files-locks',
    'files-open',
    'files-permissive',
    'files-transfer',
    'memory',
    'memory-futex',
    'memory-self-harm',
    'metadata-times',
    'multiplexing-events',
    'multiplexing-pipes',
    'multiplexing-waiting',
    'names-directories',
    'names-links',
    'names-rename',
    'processes-lifecycle',
    'processes-spawn',
    'signals',
    'sockets-transfer',
    'sysv-ipc-queues',
    'sysv-ipc-semaphores',
    'terminals',
    'time',
  ],
  encoder: ['encoder'],
  examples: ['fifo-server', 'lock-deadlock', 'pass-descriptor', 'producer-consumer', 'stepping'],
  files: ['descriptor-explanations', 'fcntl-explanations', 'traces'],
  inspection: ['explanations', 'related-explanations', 'waits'],
};

const MATRIX = [
  { files: EVERYWHERE, projects: ['docker', 'ssh-native', 'ssh-docker'] },
  { files: DOCKER, projects: ['docker'] },
  { files: SSH, projects: ['ssh-native'] },
  { files: DOCKER_AND_SSH, projects: ['docker', 'ssh-native'] },
  { files: NATIVE_ONLY, projects: [] },
];

/** The files that `project` skips, as paths from this folder. */
export function filesSkippedBy(project) {
  return MATRIX.filter(({ projects }) => !projects.includes(project))
    .flatMap(({ files }) => Object.entries(files))
    .flatMap(([folder, names]) => names.map((name) => posix.join(folder, `${name}.test.ts`)));
}
