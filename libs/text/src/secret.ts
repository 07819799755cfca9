// A secret is given in a variable, or in the file that the same name with _FILE names: which is how
// Docker, Kubernetes and systemd hand secrets over. No message here repeats what a file holds.
import { closeSync, openSync, readSync } from 'node:fs';
import { badInput, messageOf } from '#errors';
import { decodeYaml } from './yaml-text.js';

const MAX_BYTES = 16_384;

export interface Secret {
  readonly value: string;
  /** Where it came from, for messages. */
  readonly place: string;
}

/** Up to one byte too many. It may be a pipe or a device, whose size says nothing. */
function readStart(path: string): Buffer {
  const bytes = Buffer.alloc(MAX_BYTES + 1);
  const descriptor = openSync(path, 'r');
  try {
    let [length, count] = [0, 1];
    while (count > 0 && length < bytes.length) {
      count = readSync(descriptor, bytes, length, bytes.length - length, null);
      length += count;
    }
    return bytes.subarray(0, length);
  } finally {
    closeSync(descriptor);
  }
}

function readLine(variable: string, path: string): string {
  let bytes: Buffer;
  try {
    bytes = readStart(path);
  } catch (error) {
    // Node's message has the path, and the secret itself is easily put there by mistake.
    const reason = messageOf(error).replace(/, \w+( '.*)?$/s, '');
    const named = /^\.{0,2}\//.test(path) ? path : 'a file';
    throw badInput(
      `${variable} names ${named}, which cannot be read (${reason}). It takes the path of a file that holds the secret.`,
    );
  }

  const refusal = (problem: string): Error => badInput(`${variable} names ${path}, ${problem}`);
  if (bytes.length > MAX_BYTES) {
    throw refusal(`which is larger than ${MAX_BYTES} bytes. It must hold the secret alone.`);
  }
  const text = decodeYaml(bytes);
  if (text === undefined) {
    throw refusal('which is neither UTF-8 nor UTF-16. Save it as UTF-8.');
  }

  const [line, ...others] = text.split('\n').filter((each) => each.trim() !== '');
  if (line === undefined) {
    throw refusal('which is empty. Put the secret in it.');
  }
  if (others.length > 0) {
    throw refusal(`which has ${others.length + 1} lines. It must hold the secret alone.`);
  }
  return line;
}

/** Undefined if neither variable is set. Spaces around a file's line are dropped, unless they are kept. */
export function findSecret(
  environment: Readonly<Record<string, string | undefined>>,
  variable: string,
  { keepsSpaces = false } = {},
): Secret | undefined {
  const fileVariable = `${variable}_FILE`;
  const [value, path] = [environment[variable], environment[fileVariable]];
  if (!path) {
    return value ? { value, place: variable } : undefined;
  }
  if (value) {
    throw badInput(`${variable} and ${fileVariable} are both set. Keep one.`);
  }

  const line = readLine(fileVariable, path);
  return {
    value: keepsSpaces ? line : line.trim(),
    place: `The text of ${path} (${fileVariable})`,
  };
}
