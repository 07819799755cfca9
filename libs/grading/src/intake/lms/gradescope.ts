// Gradescope's export has a folder for each submission, and a file of YAML that says whose each one is.
import { parse } from 'yaml';
import { z } from 'zod';
import { badInput } from '#errors';
import type { Node } from '../tree.js';
import { type Notes, quote, Unreadable } from '../wording.js';
import type { Exported } from './exported.js';

export const METADATA = 'submission_metadata.yml';

const MAX_METADATA_BYTES = 512 * 1024 * 1024;

/** The key of a submission, or of one of its fields. A closing quote can start a line too. */
const KEY = /^(?: {2}(?<field>:\w+):|[^\s'"].*:\s*$)/;
const BULKY_FIELDS = [':results', ':history'];

const text = z.string().trim().optional();
const metadataSchema = z.record(
  z.string(),
  z.object({
    ':submitters': z.array(z.object({ ':name': text, ':sid': text, ':email': text })),
    ':created_at': text,
  }),
);

/** All but a little of the file is the autograder's output, which would take gigabytes to parse. */
function withoutBulk(data: Buffer): string {
  const kept: string[] = [];
  let isSkipping = false;
  for (let start = 0, end; start < data.length; start = end) {
    end = data.indexOf('\n', start) + 1 || data.length;
    const line = data.toString('utf8', start, end);
    const key = KEY.exec(line);
    isSkipping = key ? BULKY_FIELDS.includes(key.groups?.field ?? '') : isSkipping;
    if (!isSkipping) {
      kept.push(line);
    }
  }
  return kept.join('');
}

async function readMetadata({ content }: Node): Promise<z.infer<typeof metadataSchema>> {
  try {
    if (content.kind !== 'file') {
      throw new Unreadable('it is not a file');
    }
    const { data } = await content.read(MAX_METADATA_BYTES);
    // With this schema every value is text, so an id keeps its leading zeros.
    const options = { schema: 'failsafe', uniqueKeys: false, logLevel: 'error' } as const;
    return metadataSchema.parse(parse(withoutBulk(data), options));
  } catch (error) {
    const [problem] =
      error instanceof z.ZodError
        ? error.issues.map(({ path, message }) => `${path.join('.')}: ${message}`)
        : (error as Error).message.split('\n');
    throw badInput(`Gradescope's ${METADATA} cannot be read. ${problem}`);
  }
}

export async function readGradescope(
  metadata: Node,
  nodes: readonly Node[],
  warnings: Notes,
): Promise<Exported[]> {
  const byName = new Map(nodes.map((node) => [node.name, node]));

  return Object.entries(await readMetadata(metadata)).flatMap(([folder, fields]) => {
    const submitters = fields[':submitters'].map((each) => ({
      ids: [each[':email'], each[':sid']].flatMap((id) => (id && id !== 'null' ? id : [])),
      name: each[':name'],
    }));
    const id = submitters.flatMap(({ ids, name }) => ids[0] ?? name ?? []).sort();
    const node = byName.get(folder);
    if (!node) {
      warnings.addFile(`${quote(METADATA)} lists what is not in the download:`, folder);
    }
    if (!node || id.length === 0) {
      return [];
    }

    const alone = submitters.length === 1 ? submitters[0] : undefined;
    const attempt = Date.parse(fields[':created_at'] ?? '') || 0;
    return {
      node,
      id: id.join('+'),
      name: alone?.name,
      student: { system: 'gradescope', lmsId: alone?.ids.at(-1) ?? '', isLate: false },
      file: node.content.kind === 'file' ? folder : undefined,
      attempt,
      submittedAt: attempt ? new Date(attempt).toISOString() : undefined,
      submitters,
    };
  });
}
