// What decides a grade apart from the assignment and the submission: callbox's own code, and the image.
import { createHash } from 'node:crypto';
import { readdir, readFile } from 'node:fs/promises';
import { join } from 'node:path';
import { fileURLToPath } from 'node:url';
import type { Sandbox } from '#sandbox';

/** From the bundle's entry: the bundle, and the C programs. */
const CODE_FOLDERS = ['.', '../native'];
const CODE_FILE = /(\.js|\/helper|\/launcher)$/;

/** Where an upgrade of a compiler, an interpreter or a library leaves a new file. */
const TOOL_FOLDERS = ['/usr', '/usr/local', ''].flatMap((top) =>
  ['bin', 'sbin', 'include', 'lib', 'lib64', 'lib/x86_64-linux-gnu', 'lib/aarch64-linux-gnu'].map(
    (name) => `${top}/${name}`,
  ),
);

async function codeDigest(): Promise<string> {
  const hash = createHash('sha256');
  const entry = import.meta.resolve('#program');
  for (const folder of CODE_FOLDERS.map((each) => fileURLToPath(new URL(each, entry)))) {
    const names = await readdir(folder, { recursive: true });
    for (const name of names.filter((each) => CODE_FILE.test(each)).sort()) {
      hash.update(await readFile(join(folder, name)));
    }
  }
  return hash.digest('hex');
}

async function listFolder({ peeker }: Sandbox, folder: string): Promise<string[]> {
  const isLink = (await peeker.status(folder, false))?.type === 'SYMLINK';
  const names = isLink ? [] : ((await peeker.names(folder)) ?? []);
  return Promise.all(
    names.sort().map(async (name) => {
      const status = await peeker.status(`${folder}/${name}`, true);
      return status?.type === 'FILE'
        ? `${name} ${status.mode} ${status.size} ${status.mtime.sec} ${status.mtime.nsec}`
        : name;
    }),
  );
}

/** `host`, and a folder that the operator keeps, have no id and are too large to read whole. */
function listTools(sandbox: Sandbox): Promise<string[][]> {
  return Promise.all(TOOL_FOLDERS.map((folder) => listFolder(sandbox, folder)));
}

/** A saved result is reused only while this stays the same. */
export async function fingerprintOf(sandbox: Sandbox): Promise<string> {
  const { imageId, architecture, environment } = sandbox;
  const [code, image] = await Promise.all([codeDigest(), imageId ?? listTools(sandbox)]);
  return createHash('sha256')
    .update(JSON.stringify([code, image, architecture, environment]))
    .digest('hex');
}
