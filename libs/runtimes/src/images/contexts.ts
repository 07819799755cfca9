// Finds the Dockerfiles that an image is built from.
import { existsSync, readdirSync, readFileSync, statSync } from 'node:fs';
import { join, resolve } from 'node:path';
import { badInput } from '#errors';
import { PROJECT_ROOT } from '../programs.js';
import { baseOf, type Variables } from './dockerfile.js';
import { OUR_PREFIX, shortName } from './names.js';

const OUR_IMAGES = join(PROJECT_ROOT, 'sandbox-images');

const MAX_DOCKERFILE_BYTES = 1 << 20;

/** A folder with a Dockerfile, and the arguments to build it with. */
export interface Context {
  readonly folder: string;
  readonly path: string;
  readonly text: string;
  readonly args: Variables;
}

function ourNames(): string[] {
  return readdirSync(OUR_IMAGES).filter((name) => existsSync(join(OUR_IMAGES, name, 'Dockerfile')));
}

function readContext(folder: string, args: Variables): Context {
  const path = join(folder, 'Dockerfile');
  const status = existsSync(path) ? statSync(path) : undefined;
  if (!status?.isFile() || status.size > MAX_DOCKERFILE_BYTES) {
    throw badInput(`${folder} must be a folder with a Dockerfile of at most 1 MiB.`);
  }

  const bytes = readFileSync(path);
  const text = new TextDecoder().decode(bytes);
  if (text.includes('\0') || text.includes('\ufffd')) {
    throw badInput(`${path} is not UTF-8. Save it as UTF-8.`);
  }
  return { folder, path, text, args };
}

function ourContext(name: string, args: Variables): Context | undefined {
  const short = shortName(name);
  return ourNames().includes(short) ? readContext(join(OUR_IMAGES, short), args) : undefined;
}

/**
 * The image's own context, after those of our images that it builds on. The stored `base` may be
 * only busybox, so a base is built from its Dockerfile unless the argument BASE names one.
 */
export function findContexts(name: string, folder: string | undefined, args: Variables): Context[] {
  const own = folder === undefined ? ourContext(name, args) : readContext(resolve(folder), args);
  if (own === undefined) {
    throw badInput(
      `callbox has Dockerfiles for ${ourNames().join(', ')}. For "${name}", name a folder with one.`,
    );
  }

  const base = args.BASE === undefined ? baseOf(own.text, args) : undefined;
  const isOurs = base?.startsWith(OUR_PREFIX) && ourContext(base, {}) !== undefined;
  return base !== undefined && isOurs ? [...findContexts(base, undefined, {}), own] : [own];
}
