import { posix } from 'node:path';
import { z } from 'zod';
import type { Entry } from '#client';
import { badInput, CallboxError, limitExceeded } from '#errors';
import { excerptOf, wellFormed } from '../excerpt.js';
import type { Workspace } from '../session.js';
import { type Content, defineTool, READ_ONLY } from '../tool.js';
import { octal } from '../values.js';

const MIB = 2 ** 20;
const FILE_BYTES = 16 * MIB;
/** In base64 that is 4 MiB. Models take up to about 5. */
const IMAGE_BYTES = 3 * MIB;
const PAGE_CHARACTERS = 30_000;
const LINE_CHARACTERS = 2000;
const MOST_ENTRIES = 300;

/** By how a file begins, read as Latin-1. */
const IMAGE_TYPES = {
  'image/png': /^\x89PNG\r\n/,
  'image/jpeg': /^\xff\xd8\xff/,
  'image/gif': /^GIF8[79]a/,
  'image/webp': /^RIFF.{4}WEBP/s,
};

const path = z.string().min(1).describe('In the sandbox. A relative path starts at /work.');

async function bytesOf({ sandbox }: Workspace, name: string, signal: AbortSignal): Promise<Buffer> {
  const chunks: Uint8Array[] = [];
  let size = 0;
  for await (const chunk of await sandbox.files.stream(name, { signal })) {
    if ((size += chunk.length) > FILE_BYTES) {
      throw limitExceeded(
        `The file has over ${FILE_BYTES / MIB} MiB. Use run_command, with head, tail, grep or sed.`,
      );
    }
    chunks.push(chunk);
  }
  return Buffer.concat(chunks);
}

function imageOf(bytes: Buffer): Content | undefined {
  const start = bytes.toString('latin1', 0, 12);
  const [mimeType] = Object.entries(IMAGE_TYPES).find(([, magic]) => magic.test(start)) ?? [];
  if (mimeType && bytes.length > IMAGE_BYTES) {
    throw limitExceeded(
      `The picture has ${bytes.length} bytes, and may have ${IMAGE_BYTES / MIB} MiB. Save a smaller one.`,
    );
  }
  return mimeType ? [{ type: 'image', mimeType, data: bytes.toString('base64') }] : undefined;
}

function pageOf(text: string, startLine: number, lineCount = Infinity): string {
  const lines = text.replace(/\n$/, '').split('\n');
  if (startLine > lines.length) {
    throw badInput(`startLine is ${startLine}, but the file's last line is ${lines.length}.`);
  }

  let page = '';
  let next = startLine;
  for (const line of lines.slice(startLine - 1, startLine - 1 + lineCount)) {
    const excess = line.length - LINE_CHARACTERS;
    const note = excess > 0 ? `[${excess} more characters of this line are cut.]` : '';
    const shown = `${next}\t${wellFormed(line.slice(0, LINE_CHARACTERS))}${note}\n`;
    if (page.length + shown.length > PAGE_CHARACTERS) {
      break;
    }
    page += shown;
    next++;
  }
  return next > lines.length
    ? page.slice(0, -1)
    : `${page}[Cut here: the file has ${lines.length} lines. Go on with startLine: ${next}.]`;
}

export const readFile = defineTool('read_file', {
  description:
    'Reads a file in the sandbox. Text comes with a line number and a tab before each line. A PNG, JPEG, GIF or WebP file, such as a plot that a command saved, comes as an image.',
  input: {
    path,
    startLine: z.int().min(1).default(1),
    lineCount: z.int().min(1).optional().describe('Default: as many as fit.'),
  },
  annotations: READ_ONLY,
  async run({ path: name, startLine, lineCount }, session, signal) {
    const bytes = await session.use((workspace) => bytesOf(workspace, name, signal));
    if (bytes.length === 0) {
      return '[The file is empty.]';
    }
    return (
      imageOf(bytes) ??
      (bytes.includes(0)
        ? `[A binary file of ${bytes.length} bytes. Look at it with run_command, as with od or strings.]`
        : pageOf(bytes.toString(), startLine, lineCount))
    );
  },
});

export const writeFile = defineTool('write_file', {
  description:
    'Writes a text file in the sandbox, in place of any with that name, and makes missing folders.',
  input: { path, content: z.string() },
  annotations: { idempotentHint: true, openWorldHint: false },
  async run({ path: name, content }, session, signal) {
    await session.inTurn('files', () =>
      session.use(({ sandbox }) => sandbox.files.write(name, content, { signal })),
    );
    return `Wrote ${Buffer.byteLength(content)} bytes to ${name}.`;
  },
});

export const editFile = defineTool('edit_file', {
  description: 'Replaces one piece of text in a file in the sandbox.',
  input: {
    path,
    oldText: z
      .string()
      .min(1)
      .describe("It must occur exactly once, spaces included. Leave out read_file's line numbers."),
    newText: z.string(),
  },
  annotations: { openWorldHint: false },
  run: ({ path: name, oldText, newText }, session, signal) =>
    session.inTurn('files', () =>
      session.use(async (workspace) => {
        // As bytes, so that the rest of a file in another encoding stays as it is.
        const bytes = await bytesOf(workspace, name, signal);
        const start = bytes.indexOf(oldText);
        if (start < 0) {
          throw badInput(
            'The file does not have oldText. Read it again, and copy the text exactly.',
          );
        }
        if (bytes.includes(oldText, start + 1)) {
          throw badInput(
            'The file has oldText more than once. Include more of the text around it.',
          );
        }
        const before = bytes.subarray(0, start);
        const after = bytes.subarray(start + Buffer.byteLength(oldText));
        const edited = Buffer.concat([before, Buffer.from(newText), after]);
        await workspace.sandbox.files.write(name, edited, { signal });
        return `Edited ${name} at line ${before.toString('latin1').split('\n').length}.`;
      }),
    ),
});

function lineOf({ path: name, type, mode, size, target }: Entry): string {
  const ending = type === 'FILE' ? ` (${size} bytes)` : type === 'DIRECTORY' ? '/' : ` (${type})`;
  return `${octal(mode)} ${name}${target ? ` -> ${target}` : ending}`;
}

export const listFiles = defineTool('list_files', {
  description: 'Lists a folder in the sandbox, with modes and sizes. It follows no link.',
  input: {
    path: path.default('/work'),
    depth: z.int().min(1).max(64).default(2).describe('How many levels to list.'),
  },
  annotations: READ_ONLY,
  async run({ path: name, depth }, session, signal) {
    // A listing does not enter it, and would say that it is empty.
    if (/^\/proc(\/|$)/.test(posix.resolve('/work', name))) {
      throw badInput('Look at /proc with run_command, or use inspect_sandbox.');
    }
    const { entries, truncated, errno } = await session.use(({ sandbox }) =>
      sandbox.files.list(name, { depth, maxEntries: MOST_ENTRIES, target: true, signal }),
    );
    if (errno) {
      const code = errno === 'ENOENT' ? 'NOT_FOUND' : 'BAD_USER_INPUT';
      throw new CallboxError(code, `${name} cannot be listed (${errno}). Check the path.`);
    }
    const advice = 'Name a folder further down, or a smaller depth.';
    const text = excerptOf(entries.map(lineOf).join('\n'), PAGE_CHARACTERS, advice);
    return truncated
      ? `${text}\n[Cut after ${entries.length} entries. ${advice}]`
      : text || '[The folder is empty.]';
  },
});
