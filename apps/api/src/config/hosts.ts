// The settings that say where sandboxes run.
import { posix } from 'node:path';
import { z } from 'zod';
import { type HostOptions, parseSshAddress, RUNTIME_NAMES, type SshAddress } from '#runtimes';
import { asList, localPath, oneOf, wholeNumber, word } from './kinds.js';

const MAX_HOSTS = 256;
const MAX_HOST_IMAGE_PATHS = 64;
const DEFAULT_SSH_TIMEOUT_SECONDS = 5;

/** A sandbox mounts its own file systems on these, or leaves them out. */
const RESERVED_PATH = /^\/(\.|$|(dev|proc|run|sys|tmp|var\/(tmp|run|lock)|work)(\/|$))/;

function matching(pattern: RegExp, what: string): z.ZodString {
  const error = `must be ${what}`;
  return z.string({ error }).regex(pattern, { error });
}

function sshAddress(): z.ZodType<SshAddress> {
  const message =
    "must be [user@]host[:port] or an alias of ssh's, with an IPv6 address in brackets";
  return z.string({ error: message }).transform((text, context) => {
    const address = parseSshAddress(text);
    if (address === undefined) {
      context.addIssue({ code: 'custom', message });
    }
    return address ?? z.NEVER;
  });
}

function hostImagePaths(): z.ZodType<string[]> {
  const what = `a list of up to ${MAX_HOST_IMAGE_PATHS} absolute paths, such as "/opt/jdk, /etc/R"`;
  const error = `must be ${what}`;
  const path = matching(/^\/[^\0\n]{0,1023}$/, what)
    .transform((text) => posix.resolve(text))
    .refine((text) => !RESERVED_PATH.test(text), {
      error:
        'must not have "/", a hidden folder at the top, or a path in /dev, /proc, /run, /sys, /tmp, /var/tmp or /work',
    });
  return z.preprocess(asList, z.array(path, { error }).max(MAX_HOST_IMAGE_PATHS, { error }));
}

/** At the top of the file these describe the only host, or are the defaults of those listed. */
const MACHINE = {
  runtime: oneOf(RUNTIME_NAMES).optional(),
  image: word("an image's name").optional(),
  hostImagePaths: hostImagePaths().optional(),
  dockerHost: word("the daemon's address").optional(),
  ociRuntime: word("the name of one of Docker's runtimes").optional(),
  ssh: sshAddress().optional(),
  sshConfig: z.literal('none').or(localPath('an SSH config file, or "none"')).optional(),
  sshKey: localPath('a private key').optional(),
  sshPassphrase: z.string({ error: 'must be text' }).optional(),
  sshAgent: z.string({ error: "must be the path of the agent's socket" }).optional(),
  sshKnownHosts: localPath('a known_hosts file').optional(),
  sshFingerprint: matching(
    /^SHA256:[A-Za-z0-9+/]{43}=?$/,
    'SHA256:..., as "ssh-keygen -l" prints it',
  )
    .transform((text) => text.replace(/=$/, ''))
    .optional(),
  sshTimeoutSeconds: wholeNumber(2, 600).optional(),
  sshDataDir: matching(/^\/[^\0\n]*$/, "an absolute path of the host's").optional(),
};

function tenantNames(): z.ZodType<string[]> {
  const error = "must be a list of one or more tenants' names, such as [guests, trial]";
  const name = z.string({ error }).transform((text) => text.normalize('NFC'));
  return z
    .preprocess(asList, z.array(name, { error }).min(1, { error }))
    .transform((names) => [...new Set(names)].sort());
}

const HOST = {
  name: matching(/^[A-Za-z0-9][\w.-]{0,62}$/, 'up to 63 letters, digits, ".", "_" and "-"'),
  capacity: wholeNumber(1, 16_000).optional(),
  tenants: tenantNames().optional(),
  ...MACHINE,
};

const hostSchema = z.strictObject(HOST, {
  error: (issue) =>
    issue.code === 'unrecognized_keys'
      ? `has no setting ${issue.keys.join(' or ')}. A host has ${Object.keys(HOST).join(', ')}`
      : 'must be lines such as "name: one" and "ssh: user@host"',
});

type HostEntry = z.infer<typeof hostSchema>;

function findMistakes(hosts: readonly HostEntry[], context: z.RefinementCtx): void {
  hosts.forEach((host, index) => {
    const report = (key: string, message: string): void =>
      context.addIssue({ code: 'custom', path: [index, key], message });

    if (hosts.findIndex(({ name }) => name === host.name) < index) {
      report('name', "must differ from every other host's");
    }
    const { tenants = [] } = host;
    const sharer = hosts.find((other) => other.tenants?.some((name) => tenants.includes(name)));
    if (sharer && String(sharer.tenants) !== String(tenants)) {
      report('tenants', `must list the same tenants as the host "${sharer.name}", or none of them`);
    }
    // Without this check, guests that were meant for another machine would run on this one.
    const stray = Object.keys(host).find((key) => key.startsWith('ssh'));
    if (host.ssh === undefined && stray !== undefined) {
      report('ssh', `must be user@host, since the host has ${stray}`);
    }
  });
}

const listError = `must be a list of 1 to ${MAX_HOSTS} hosts, each starting with "- name:"`;

export const HOST_SETTINGS = {
  ...MACHINE,
  hosts: z
    .array(hostSchema, { error: listError })
    .min(1, { error: listError })
    .max(MAX_HOSTS, { error: listError })
    .superRefine(findMistakes)
    .optional(),
};

/** `hosts` is in the file alone. */
export const HOST_VARIABLES = {
  hostImagePaths: 'CALLBOX_HOST_IMAGE_PATHS',
  ociRuntime: 'CALLBOX_OCI_RUNTIME',
  ssh: 'CALLBOX_SSH',
  sshConfig: 'CALLBOX_SSH_CONFIG',
  sshKey: 'CALLBOX_SSH_KEY',
  sshPassphrase: 'CALLBOX_SSH_PASSPHRASE',
  sshAgent: 'SSH_AUTH_SOCK',
  sshKnownHosts: 'CALLBOX_SSH_KNOWN_HOSTS',
  sshFingerprint: 'CALLBOX_SSH_FINGERPRINT',
  sshTimeoutSeconds: 'CALLBOX_SSH_TIMEOUT_SECONDS',
  sshDataDir: 'CALLBOX_SSH_DATA_DIR',
  hosts: '',
};

type HostSettings = z.infer<z.ZodObject<typeof HOST_SETTINGS>> & { readonly maxSandboxes: number };

function impliedRuntime({ ociRuntime, hostImagePaths }: HostEntry): HostOptions['runtime'] {
  if (ociRuntime !== undefined) {
    return 'docker';
  }
  return hostImagePaths?.length ? 'native' : undefined;
}

function describeHost(entry: HostEntry, defaults: HostSettings): HostOptions {
  const host = { ...defaults, ...entry };
  // The server's own DOCKER_HOST says nothing about the other machines in a list.
  const isListedRemote = entry.ssh !== undefined;

  return {
    name: host.name,
    capacity: host.capacity ?? defaults.maxSandboxes,
    tenants: host.tenants,
    runtime: host.runtime ?? impliedRuntime(host),
    ociRuntime: host.ociRuntime,
    image: host.image,
    hostImagePaths: host.hostImagePaths,
    dockerHost: isListedRemote ? entry.dockerHost : host.dockerHost,
    ssh: host.ssh && {
      ...host.ssh,
      configPath: host.sshConfig,
      keyPath: host.sshKey,
      passphrase: host.sshPassphrase,
      agentSocket: host.sshAgent,
      knownHostsPath: host.sshKnownHosts,
      fingerprint: host.sshFingerprint,
      timeoutSeconds: host.sshTimeoutSeconds ?? DEFAULT_SSH_TIMEOUT_SECONDS,
      dataDir: host.sshDataDir,
    },
  };
}

export function hostsOf(settings: HostSettings): HostOptions[] {
  const entries = settings.hosts ?? [{ name: settings.ssh ? 'remote' : 'local' }];
  return entries.map((entry) => describeHost(entry, settings));
}

/** Finds native hosts that name an OCI runtime, whose guests would silently run without it. */
export function findIgnoredOciRuntimes(settings: HostSettings): string[] {
  return hostsOf(settings)
    .filter(({ runtime, ociRuntime }) => runtime === 'native' && ociRuntime !== undefined)
    .map(
      ({ name, ociRuntime }) =>
        `The host "${name}" has runtime native, which cannot use the ociRuntime (CALLBOX_OCI_RUNTIME) "${ociRuntime}". Use docker, or set that only for the hosts that do.`,
    );
}
