// The kinds of value that settings have. Each error completes a sentence about the setting.
import { homedir } from 'node:os';
import { resolve } from 'node:path';
import { z } from 'zod';

export function wholeNumber(least: number, most: number): z.ZodType<number> {
  const error = `must be a whole number from ${least} to ${most}`;
  return z.preprocess(
    (value) => (typeof value === 'string' && /^\d+$/.test(value) ? Number(value) : value),
    z.int({ error }).min(least, { error }).max(most, { error }),
  );
}

/** A list may also be one line of words, as it must be in a variable. */
export function asList(value: unknown): unknown {
  return typeof value === 'string' ? value.split(/[\s,]+/).filter(Boolean) : value;
}

export function oneOf<const Value extends string>(values: readonly Value[]): z.ZodType<Value> {
  return z.enum(values, { error: `must be one of ${values.join(', ')}` });
}

export function word(what: string): z.ZodType<string> {
  const error = `must be ${what}, in printable ASCII with no spaces`;
  return z.string({ error }).regex(/^[!-~]{1,512}$/, { error });
}

/** Made absolute. As no shell has seen it, a leading "~/" is expanded here. */
export function localPath(what: string): z.ZodType<string> {
  return z
    .string({ error: `must be the path of ${what}` })
    .transform((path) => resolve(path.replace(/^~(?=\/)/, homedir)));
}
