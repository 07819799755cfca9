// The C file in the editor, and its way to a program in /work.
import type { Source } from '../catalog/types.js';
import type { Long } from '../kernel/facts.js';
import type { Session } from '../state/session.js';
import { showSize, visible } from '../ui/words.js';

const MAX_SOURCE_BYTES = 256 << 10;
const MAX_MESSAGE_LENGTH = 20_000;

/** Such a name needs no quoting, and no compiler takes it for an option. */
export const SOURCE_NAME = /^\w[\w.+-]{0,60}\.c$/;

export const FIRST_SOURCE: Source = {
  name: 'main.c',
  text: `// Write a program here, or drop in a C file.
#include <fcntl.h>
#include <unistd.h>

int main(void) {
    int fd = open("notes.txt", O_WRONLY | O_CREAT, 0644);
    if (write(fd, "hello\\n", 6) < 0) {
        return 1;
    }
    close(fd);
    return 0;
}
`,
};

export function pathOf({ name }: Pick<Source, 'name'>): string {
  return `/work/${name}`;
}

export function programOf({ name }: Source): string {
  return `./${name.slice(0, -'.c'.length)}`;
}

function checkSize(name: string, bytes: number): void {
  if (bytes > MAX_SOURCE_BYTES) {
    throw new Error(`${visible(name)} is larger than the editor's ${showSize(MAX_SOURCE_BYTES)}.`);
  }
}

function decode(name: string, bytes: AllowSharedBufferSource): Source {
  try {
    const text = new TextDecoder('utf-8', { fatal: true }).decode(bytes);
    // The editor has one kind of line ending.
    return { name, text: text.replace(/\r\n?/g, '\n') };
  } catch {
    throw new Error(`${visible(name)} is not text in UTF-8. Save it in that encoding.`);
  }
}

export async function readDropped(files: readonly File[]): Promise<Source> {
  const [file, another] = files;
  if (!file?.name.endsWith('.c') || another) {
    throw new Error('The editor takes one file, whose name ends in ".c".');
  }
  checkSize(file.name, file.size);
  const name = file.name.replace(/[^\w.+-]|^\W/g, '_');
  return decode(SOURCE_NAME.test(name) ? name : FIRST_SOURCE.name, await file.arrayBuffer());
}

/** Undefined if /work has no such file. */
export async function readSaved(session: Session, name: string): Promise<Source | undefined> {
  const { sandbox } = await session.api.request<{
    sandbox: { snapshot: { entries: { size: Long; content: { base64: string } | null }[] } };
  }>(
    `query ($id: ID!, $path: Bytes) {
      sandbox(id: $id) { snapshot(path: $path, depth: 0) { entries { size content { base64 } } } }
    }`,
    { id: session.id, path: pathOf({ name }) },
  );
  const [entry] = sandbox.snapshot.entries;
  if (!entry) {
    return undefined;
  }
  checkSize(name, Number(entry.size));
  if (!entry.content) {
    throw new Error(`${pathOf({ name })} is not a plain file. Use another name.`);
  }
  return decode(
    name,
    Uint8Array.from(atob(entry.content.base64), (byte) => byte.charCodeAt(0)),
  );
}

export async function save(session: Session, source: Source): Promise<void> {
  checkSize(source.name, new Blob([source.text]).size);
  await session.api.request(
    'mutation ($sandbox: ID, $files: [FileInput!]!) { writeFiles(sandbox: $sandbox, files: $files) }',
    { sandbox: session.id, files: [{ path: pathOf(source), data: source.text }] },
  );
}

export interface Build {
  readonly hasSucceeded: boolean;
  /** The compiler's errors and warnings. */
  readonly messages: string;
  /** The lines of the source that have errors. */
  readonly errorLines: readonly number[];
}

/** With debug information and no optimisation, so that each call has its true line. */
export async function compile(session: Session, source: Source): Promise<Build> {
  const argv = [
    'cc',
    '-g',
    '-O0',
    '-Wall',
    '-pthread',
    '-o',
    programOf(source),
    source.name,
    '-lm',
  ];
  const { runCommand: result } = await session.api.request<{
    runCommand: {
      verdict: string;
      errno: string | null;
      message: string;
      stderr: { text: string };
    };
  }>(
    `mutation ($sandbox: ID, $argv: [String!]) {
      runCommand(sandbox: $sandbox, command: { argv: $argv }) { verdict errno message stderr { text } }
    }`,
    { sandbox: session.id, argv },
  );
  if (result.errno === 'ENOENT') {
    throw new Error(
      'This sandbox has no C compiler. Start one from an image that has, such as "c", or ask whoever runs the server for one.',
    );
  }

  const hasSucceeded = result.verdict === 'OK';
  const printed = result.stderr.text.slice(0, MAX_MESSAGE_LENGTH);
  return {
    hasSucceeded,
    messages:
      hasSucceeded || result.verdict === 'NONZERO_EXIT' ? printed : printed + result.message,
    errorLines: [...printed.matchAll(/^(\S+?):(\d+):\d+: (?:fatal )?error:/gm)]
      .filter(([, file]) => file === source.name)
      .map(([, , line]) => Number(line)),
  };
}
