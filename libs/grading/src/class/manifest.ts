// What an output folder remembers beside its results: whose it is, and the tables of its class.
import { existsSync, mkdirSync, readFileSync } from 'node:fs';
import { open } from 'node:fs/promises';
import { join } from 'node:path';
import { z } from 'zod';
import { badInput } from '#errors';
import { writeWhole } from './journal.js';

const FILE = '.callbox-class';
const FORMAT = 1;
const START_BYTES = 4096;

const table = z.object({ path: z.string(), base64: z.string() }).optional();
const schema = z.object({
  assignment: z.object({
    name: z.string(),
    tests: z.array(z.string()).optional(),
    required: z.array(z.string()).optional(),
  }),
  roster: table,
  column: z.string().optional(),
  groups: table,
  adjust: table,
  /** Whether `callbox pull` counts each student's best attempt, and not the latest. */
  best: z.boolean().optional(),
  /** Of callbox and the image in the latest run that graded, for a run that only writes the reports. */
  fingerprint: z.string().optional(),
  /** The submissions that --export-sources has written to each folder, which are ours to replace. */
  exported: z.record(z.string(), z.array(z.string())).optional(),
});

export type Manifest = z.infer<typeof schema>;

export async function readManifest(out: string): Promise<Manifest | undefined> {
  const path = join(out, FILE);
  if (!existsSync(path)) {
    return manifestOfResults(join(out, 'results.json'));
  }
  try {
    return schema
      .extend({ format: z.literal(FORMAT) })
      .parse(JSON.parse(readFileSync(path, 'utf8')));
  } catch {
    throw badInput(
      `${path} is damaged, or of a later callbox. Remove it, or name another folder with --out.`,
    );
  }
}

/** A folder of the first release names its assignment only at the top of results.json. */
async function manifestOfResults(path: string): Promise<Manifest | undefined> {
  if (!existsSync(path)) {
    return undefined;
  }
  const handle = await open(path);
  const { buffer } = await handle.read(Buffer.alloc(START_BYTES)).finally(() => handle.close());
  const name = /"assignment": *("(?:[^"\\\n]|\\.)*")/.exec(buffer.toString())?.[1];
  return name === undefined ? undefined : { assignment: { name: JSON.parse(name) as string } };
}

export function writeManifest(out: string, manifest: Manifest): void {
  mkdirSync(out, { recursive: true });
  writeWhole(join(out, FILE), { format: FORMAT, ...manifest });
}

/** Two may share a name, as when both began as the starter. Then they share no test and no required file. */
export function isSameAssignment(
  one: Manifest['assignment'],
  other: Manifest['assignment'],
): boolean {
  const areApart = (left: string[] = [], right: string[] = []): boolean =>
    left.length > 0 && right.length > 0 && !left.some((each) => right.includes(each));
  return (
    one.name === other.name &&
    !(areApart(one.tests, other.tests) && areApart(one.required, other.required))
  );
}
