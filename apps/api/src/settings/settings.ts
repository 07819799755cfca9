// The server's settings: the environment over a YAML file over the defaults.
import { resolve } from 'node:path';
import { z } from 'zod';
import { PULL_PATTERN, RUNTIME_NAMES } from '#runtimes';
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

function imagePatterns(): z.ZodType<string[]> {
  const error = 'must be a list of image names or patterns, such as "python:3*, gcc"';
  return z.preprocess(
    (value) => (typeof value === 'string' ? value.split(/[\s,]+/).filter(Boolean) : value),
    z.array(z.string({ error }).regex(PULL_PATTERN, { error }), { error }),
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
  maxBodyMb: wholeNumber(1, 256).default(16),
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
  maxBodyMb: 'CALLBOX_MAX_BODY_MB',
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
  const problems = (parsed.error?.issues ?? []).map(({ path: [key = ''], message }) => {
    const source = sources.get(key);
    const shown = key === 'apiKey' ? '' : `, but is ${JSON.stringify(source?.value)}`;
    return `${source?.place} ${message}${shown}.`;
  });
  for (const variable of UNSUPPORTED.filter((name) => environment[name])) {
    problems.push(`${variable} is set, but this version runs on one machine only. Unset it.`);
  }

  if (!parsed.success || problems.length > 0) {
    throw new SettingsError([...new Set(problems)].join('\n'));
  }
  return parsed.data;
}
