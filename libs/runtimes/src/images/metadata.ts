// image.json, beside a native image's root.
import { readFile, writeFile } from 'node:fs/promises';
import { join } from 'node:path';
import { z } from 'zod';
import { messageOf } from '#errors';
import { unavailable } from '../errors.js';

const FILE = 'image.json';

const VERSION = 1;

const schema = z.object({
  version: z.literal(VERSION, { error: 'another version of callbox wrote it' }),
  createdAt: z.iso.datetime(),
  sizeBytes: z.int().nonnegative(),
  environment: z.array(z.string()),
});

type Metadata = z.infer<typeof schema>;

export async function readMetadata(folder: string): Promise<Metadata> {
  const path = join(folder, FILE);
  try {
    return schema.parse(JSON.parse(await readFile(path, 'utf8')));
  } catch (error) {
    const reason = messageOf(error instanceof z.ZodError ? error.issues[0] : error);
    throw unavailable(`${path} cannot be read: ${reason}. Build or import the image again.`);
  }
}

export async function writeMetadata(
  folder: string,
  facts: Pick<Metadata, 'sizeBytes' | 'environment'>,
): Promise<void> {
  const metadata: Metadata = { version: VERSION, createdAt: new Date().toISOString(), ...facts };
  await writeFile(join(folder, FILE), `${JSON.stringify(metadata, null, 2)}\n`, { flush: true });
}
