// The server's settings: the environment over a YAML file over the defaults.
import { resolve } from 'node:path';
import { z } from 'zod';
import { PULL_PATTERN, RUNTIME_NAMES } from '#runtimes';
import { QUOTA_NAMES, QUOTAS, type Quotas } from '#store';
import { readConfigFile } from './config-file.js';
import { SettingsError } from './settings-error.js';

/** The library throws as it loads when the user has no home, as is common in a container. */
const USER_DATA_DIR = await import('env-paths').then(
  ({ default: envPaths }) => envPaths('callbox', { suffix: '' }).data,
  () => undefined,
);

function wholeNumber(least: number, most: number): z.ZodType<number> {
  const error = `must be a whole number from ${least} to ${most}`;
  return z.preprocess(
    (value) => (typeof value === 'string' && /^\d+$/.test(value) ? Number(value) : value),
    z.int({ error }).min(least, { error }).max(most, { error }),
  );
}

function oneOf<const Value extends string>(values: readonly Value[]): z.ZodType<Value> {
  return z.enum(values, { error: `must be one of ${values.join(', ')}` });
}

function word(what: string): z.ZodType<string> {
  const error = `must be ${what}, in printable ASCII with no spaces`;
  return z.string({ error }).regex(/^[!-~]{1,512}$/, { error });
}

function asList(value: unknown): unknown {
  return typeof value === 'string' ? value.split(/[\s,]+/).filter(Boolean) : value;
}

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

const settingsSchema = z.object({
  host: word('a host name or an address').default('127.0.0.1'),
  port: wholeNumber(0, 65_535).default(4000),
  dataDir: z.string({ error: 'must be the path of a folder' }).transform((path) => resolve(path)),
  apiKey: word('the key').optional(),
  runtime: oneOf(RUNTIME_NAMES).optional(),
  image: word("an image's name").optional(),
  pullImages: imagePatterns().default([]),
  pullWaitSeconds: wholeNumber(1, 1800).default(60),
  dockerHost: word("the daemon's address").optional(),
  logLevel: oneOf(['debug', 'info', 'warn', 'error', 'silent']).default('info'),
  maxSandboxes: wholeNumber(1, 16_000).default(1024),
  maxQueued: wholeNumber(0, 16_000).default(256),
  queueWaitSeconds: wholeNumber(1, 300).default(10),
  maxBodyMb: wholeNumber(1, 256).default(16),
  quotas: quotas().prefault({}),
  corsOrigins: origins().default([]),
  metricsKey: word('the key').optional(),
});

export type Settings = Readonly<z.infer<typeof settingsSchema>>;

type Environment = Readonly<Record<string, string | undefined>>;

const VARIABLES: Readonly<Record<keyof Settings, string>> = {
  host: 'CALLBOX_HOST',
  port: 'CALLBOX_PORT',
  dataDir: 'CALLBOX_DATA_DIR',
  apiKey: 'CALLBOX_API_KEY',
  runtime: 'CALLBOX_RUNTIME',
  image: 'CALLBOX_IMAGE',
  pullImages: 'CALLBOX_PULL_IMAGES',
  pullWaitSeconds: 'CALLBOX_PULL_WAIT_SECONDS',
  dockerHost: 'DOCKER_HOST',
  logLevel: 'CALLBOX_LOG_LEVEL',
  maxSandboxes: 'CALLBOX_MAX_SANDBOXES',
  maxQueued: 'CALLBOX_MAX_QUEUED',
  queueWaitSeconds: 'CALLBOX_QUEUE_WAIT_SECONDS',
  maxBodyMb: 'CALLBOX_MAX_BODY_MB',
  quotas: 'CALLBOX_QUOTAS',
  corsOrigins: 'CALLBOX_CORS_ORIGINS',
  metricsKey: 'CALLBOX_METRICS_KEY',
};

/** To ignore one of these would run guests, or keep data, somewhere other than was asked. */
const UNSUPPORTED = ['CALLBOX_SSH', 'CALLBOX_DATABASE_URL', 'CALLBOX_REDIS_URL'];

/** Throws a SettingsError that names every bad setting, and where it came from. */
export function loadSettings(environment: Environment): Settings {
  const path = environment.CALLBOX_CONFIG;
  const given = path ? readConfigFile(path, Object.keys(VARIABLES)) : new Map<string, never>();
  const sources = new Map<PropertyKey, { value: unknown; place: string }>(given);
  for (const [key, variable] of Object.entries(VARIABLES)) {
    if (environment[variable]) {
      sources.set(key, { value: environment[variable], place: variable });
    }
  }

  const values = Object.fromEntries([...sources].map(([key, { value }]) => [key, value]));
  values.dataDir ??= USER_DATA_DIR;
  if (values.dataDir === undefined) {
    throw new SettingsError('This user has no home folder. Set CALLBOX_DATA_DIR.');
  }
  const parsed = settingsSchema.safeParse(values);
  const problems = (parsed.error?.issues ?? []).map(({ path: [key = '', part], message }) => {
    const source = sources.get(key);
    const shown = String(key).endsWith('Key') ? '' : `, but is ${JSON.stringify(source?.value)}`;
    return `${source?.place}${typeof part === 'string' ? `: ${part}` : ''} ${message}${shown}.`;
  });
  for (const variable of UNSUPPORTED.filter((name) => environment[name])) {
    problems.push(`${variable} is set, but this version runs on one machine only. Unset it.`);
  }

  if (!parsed.success || problems.length > 0) {
    throw new SettingsError([...new Set(problems)].join('\n'));
  }
  return parsed.data;
}
