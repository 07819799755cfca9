// The files of the `docker` command, in DOCKER_CONFIG or ~/.docker. Nothing here writes to them.
import { readFileSync } from 'node:fs';
import { homedir } from 'node:os';
import { join } from 'node:path';
import { z } from 'zod';
import { messageOf } from '#errors';
import { unavailable } from '../errors.js';

export type Environment = Readonly<Record<string, string | undefined>>;

/**
 * A service often runs with another user's home, or none. Like `docker`, treat that as no config.
 */
const ABSENT = ['ENOENT', 'ENOTDIR', 'EACCES'];

const storedLogin = z.object({
  /** USER:PASSWORD, in base64. */
  auth: z.string().optional(),
  username: z.string().optional(),
  password: z.string().optional(),
  identitytoken: z.string().optional(),
  registrytoken: z.string().optional(),
});

const clientConfig = z.object({
  currentContext: z.string().nullish(),
  auths: z.record(z.string(), storedLogin).nullish(),
  credHelpers: z.record(z.string(), z.string()).nullish(),
  credsStore: z.string().nullish(),
});

export type ClientConfig = z.infer<typeof clientConfig>;

export function configFolder(environment: Environment): string {
  try {
    return environment.DOCKER_CONFIG || join(environment.HOME || homedir(), '.docker');
  } catch {
    // The user has no home.
    return '/.docker';
  }
}

export function readIfPresent(path: string): string | undefined {
  try {
    return new TextDecoder().decode(readFileSync(path));
  } catch (error) {
    if (ABSENT.includes((error as NodeJS.ErrnoException).code ?? '')) {
      return undefined;
    }
    throw unavailable(`Docker's file ${path} cannot be read: ${messageOf(error)}.`);
  }
}

/** The text may hold passwords, which the JSON parser's own message would quote. */
export function parseJson<T>(source: string, text: string, schema: z.ZodType<T>): T {
  let value: unknown;
  try {
    value = JSON.parse(text);
  } catch (error) {
    const position = / at position \d+/.exec(messageOf(error))?.[0] ?? '';
    throw unavailable(`${source} is not valid JSON${position}.`);
  }

  const { data, error } = schema.safeParse(value);
  if (error) {
    const faults = error.issues.map(({ path, message }) => [...path, message].join(': '));
    throw unavailable(`${source} is not as Docker writes it (${faults.join('; ')}).`);
  }
  return data;
}

export function readClientConfig(environment: Environment): ClientConfig {
  const path = join(configFolder(environment), 'config.json');
  return parseJson(path, readIfPresent(path)?.trimEnd() || '{}', clientConfig);
}
