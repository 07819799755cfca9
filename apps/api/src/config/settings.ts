// The server's settings: the environment over a YAML file over the defaults.
import { availableParallelism } from 'node:os';
import { z } from 'zod';
import { messageOf } from '#errors';
import { DEFAULT_IMAGE_CACHE_MB, LIMIT_NAMES, PULL_PATTERN } from '#runtimes';
// Not through #store, whose database would slow the start of every command.
import { QUOTA_NAMES, QUOTAS, type Quotas } from '#store/quotas';
import { findSecret } from '#text';
import { isPreviewPattern } from '../previews/origins.js';
import { CLUSTER_SETTINGS, CLUSTER_VARIABLES } from './cluster.js';
import { type ConfigValue, readConfigFile } from './config-file.js';
import { findIgnoredOciRuntimes, HOST_SETTINGS, HOST_VARIABLES } from './hosts.js';
import { asList, localPath, oneOf, wholeNumber, word } from './kinds.js';
import { NETWORK_SETTINGS, NETWORK_VARIABLES } from './network.js';
import { SettingsError } from './settings-error.js';

export { readAdminKey } from '../auth/admin-key.js';
export { readSealingKey } from '../auth/sealing-keys.js';
export { hostsOf } from './hosts.js';
export { requiredLimitsOf } from './required-limits.js';
export { SettingsError };

/** The library throws as it loads when the user has no home, as is common in a container. */
const USER_DATA_DIR = await import('env-paths').then(
  ({ default: envPaths }) => envPaths('callbox', { suffix: '' }).data,
  () => undefined,
);

function imagePatterns(): z.ZodType<string[]> {
  const error = 'must be a list of image names or patterns, such as "python:3*, gcc"';
  return z.preprocess(
    asList,
    z.array(z.string({ error }).regex(PULL_PATTERN, { error }), { error }),
  );
}

/** As a browser sends it, so that "https://Example.com/" is not listed in vain. */
function originOf(text: string): string | undefined {
  const url = URL.canParse(text) ? new URL(text) : undefined;
  const isBare = url?.href === `${url?.origin}/` && !text.includes('*');
  return text === '*' ? text : isBare ? url.origin : undefined;
}

function origins(): z.ZodType<string[]> {
  const error = 'must be a list of origins with no path, such as "https://app.example.com", or "*"';
  return z.preprocess(
    asList,
    z.array(z.string({ error }).transform(originOf).pipe(z.string({ error })), { error }),
  );
}

function previewUrl(): z.ZodType<string> {
  const error =
    'must be an origin whose name starts with "*.", such as "https://*.preview.example.com"';
  return z.string({ error }).refine(isPreviewPattern, { error });
}

/** A variable holds the same as the file, on one line: "sandboxes=10, memoryMb=4096". */
function quotas(): z.ZodType<Quotas> {
  const fields = QUOTA_NAMES.map((name) => {
    const { least, most, default: fallback } = QUOTAS[name];
    return [name, wholeNumber(least, most).default(fallback)];
  });
  const shape = Object.fromEntries(fields) as Record<keyof Quotas, z.ZodType<number>>;
  const pairsIn = (text: string): string[][] =>
    text.split(',').map((pair) => pair.split(/[=:]/).map((part) => part.trim()));

  return z.preprocess(
    (value): unknown => (typeof value === 'string' ? Object.fromEntries(pairsIn(value)) : value),
    z.strictObject(shape, { error: `must give numbers to some of ${QUOTA_NAMES.join(', ')}` }),
  );
}

const SEALING_KEYS = { error: 'must be a list of keys of 32 characters or more' };

const settingsSchema = z.object({
  host: word('a host name or an address').default('127.0.0.1'),
  port: wholeNumber(0, 65_535).default(4000),
  allowUnenforced: z
    .preprocess(asList, z.array(oneOf(LIMIT_NAMES), { error: 'must be a list' }))
    .default([]),
  dataDir: localPath('a folder'),
  apiKey: word('the key').optional(),
  ...HOST_SETTINGS,
  pullImages: imagePatterns().default([]),
  pullWaitSeconds: wholeNumber(1, 1800).default(60),
  imageCacheMb: wholeNumber(1, 1 << 30).default(DEFAULT_IMAGE_CACHE_MB),
  logLevel: oneOf(['debug', 'info', 'warn', 'error', 'silent']).default('info'),
  maxSandboxes: wholeNumber(1, 16_000).default(1024),
  spareSandboxes: wholeNumber(0, 256).default(4),
  maxQueued: wholeNumber(0, 16_000).default(256),
  queueWaitSeconds: wholeNumber(1, 300).default(10),
  memoryBudgetMb: wholeNumber(128, 1 << 20).optional(),
  maxBodyMb: wholeNumber(1, 256).default(16),
  gradingJobs: wholeNumber(0, 256).default(availableParallelism()),
  gradingLeaseSeconds: wholeNumber(2, 3600).default(12),
  maxUngraded: wholeNumber(1, 100_000).default(10_000),
  quotas: quotas().prefault({}),
  corsOrigins: origins().default([]),
  previewUrl: previewUrl().optional(),
  metricsKey: word('the key').optional(),
  ...NETWORK_SETTINGS,
  sealingKeys: z
    .preprocess(asList, z.array(z.string().min(32, SEALING_KEYS), SEALING_KEYS))
    .default([]),
  ...CLUSTER_SETTINGS,
});

type GivenSettings = z.infer<typeof settingsSchema>;

export interface Settings extends Readonly<GivenSettings> {
  /** No operator sets it. It is for the server inside `callbox mcp`, which stores nothing for good. */
  readonly isTemporary?: boolean;
}

type Environment = Readonly<Record<string, string | undefined>>;

const VARIABLES: Readonly<Record<keyof GivenSettings, string>> = {
  host: 'CALLBOX_HOST',
  port: 'CALLBOX_PORT',
  allowUnenforced: 'CALLBOX_ALLOW_UNENFORCED',
  dataDir: 'CALLBOX_DATA_DIR',
  apiKey: 'CALLBOX_API_KEY',
  runtime: 'CALLBOX_RUNTIME',
  image: 'CALLBOX_IMAGE',
  pullImages: 'CALLBOX_PULL_IMAGES',
  pullWaitSeconds: 'CALLBOX_PULL_WAIT_SECONDS',
  dockerHost: 'DOCKER_HOST',
  ...HOST_VARIABLES,
  imageCacheMb: 'CALLBOX_IMAGE_CACHE_MB',
  logLevel: 'CALLBOX_LOG_LEVEL',
  maxSandboxes: 'CALLBOX_MAX_SANDBOXES',
  spareSandboxes: 'CALLBOX_SPARE_SANDBOXES',
  maxQueued: 'CALLBOX_MAX_QUEUED',
  queueWaitSeconds: 'CALLBOX_QUEUE_WAIT_SECONDS',
  memoryBudgetMb: 'CALLBOX_MEMORY_BUDGET_MB',
  maxBodyMb: 'CALLBOX_MAX_BODY_MB',
  gradingJobs: 'CALLBOX_GRADING_JOBS',
  gradingLeaseSeconds: 'CALLBOX_GRADING_LEASE_SECONDS',
  maxUngraded: 'CALLBOX_MAX_UNGRADED',
  quotas: 'CALLBOX_QUOTAS',
  corsOrigins: 'CALLBOX_CORS_ORIGINS',
  previewUrl: 'CALLBOX_PREVIEW_URL',
  metricsKey: 'CALLBOX_METRICS_KEY',
  ...NETWORK_VARIABLES,
  sealingKeys: 'CALLBOX_SEALING_KEYS',
  ...CLUSTER_VARIABLES,
};

const SECRETS: readonly PropertyKey[] = [
  'apiKey',
  'metricsKey',
  'sealingKeys',
  'sshPassphrase',
  'databaseUrl',
  'redisUrl',
];

function describeIssue({ path, message }: z.core.$ZodIssue, source?: ConfigValue): string {
  const [key = '', ...rest] = path;
  const inHosts = key === 'hosts' && rest.length > 0 ? source?.within?.(rest) : undefined;
  const { value, place } = inHosts ?? source ?? {};
  const part = typeof rest[0] === 'string' ? `: ${rest[0]}` : '';

  // A whole host may have a passphrase in it.
  const text = JSON.stringify(value) ?? 'missing';
  const isSecret =
    path.some((name) => SECRETS.includes(name)) || (key === 'hosts' && text.includes('{'));
  return `${place}${part} ${message}${isSecret ? '' : `, but is ${text}`}.`;
}

function readVariable(
  environment: Environment,
  key: string,
  name: string,
): ConfigValue | undefined {
  if (SECRETS.includes(key)) {
    return findSecret(environment, name, { keepsSpaces: key === 'sshPassphrase' });
  }
  return environment[name] ? { value: environment[name], place: name } : undefined;
}

/** Throws a SettingsError that names every bad setting, and where it came from. */
export function loadSettings(environment: Environment): Settings {
  const path = environment.CALLBOX_CONFIG;
  const given = path ? readConfigFile(path, Object.keys(VARIABLES)) : new Map<string, never>();
  const sources = new Map<PropertyKey, ConfigValue>(given);
  const problems: string[] = [];
  for (const [key, variable] of Object.entries(VARIABLES)) {
    try {
      const source = readVariable(environment, key, variable);
      if (source) {
        sources.set(key, source);
      }
    } catch (error) {
      problems.push(messageOf(error));
    }
  }

  const values = Object.fromEntries([...sources].map(([key, { value }]) => [key, value]));
  values.dataDir ??= USER_DATA_DIR;
  if (values.dataDir === undefined) {
    throw new SettingsError('This user has no home folder. Set CALLBOX_DATA_DIR.');
  }
  const parsed = settingsSchema.safeParse(values);
  for (const issue of parsed.error?.issues ?? []) {
    problems.push(describeIssue(issue, sources.get(issue.path[0] ?? '')));
  }
  if (sources.has('ssh') && sources.has('hosts')) {
    problems.push(
      `${sources.get('ssh')?.place} names one host, and the file lists hosts. Keep one.`,
    );
  }
  problems.push(...(parsed.success ? findIgnoredOciRuntimes(parsed.data) : []));

  if (!parsed.success || problems.length > 0) {
    throw new SettingsError([...new Set(problems)].join('\n'));
  }
  return parsed.data;
}
