// What decides a grade apart from the assignment and the submission: callbox's own code, and the image.
import { createHash } from 'node:crypto';
import { readdir, readFile } from 'node:fs/promises';
import { join } from 'node:path';
import { fileURLToPath } from 'node:url';
import type { Sandbox } from '#sandbox';

/** Relative to the bundle's entry file: the folders of the JavaScript bundle and of the C programs. */
const CODE_FOLDERS = ['.', '../native'];
const CODE_FILE = /(\.js|\/helper|\/launcher)$/;

const PREFIXES = ['/usr', '/usr/local', ''];
/** A package manager renames each new file into place, which changes the time of its folder. */
const FOLDERS = [
  'bin',
  'sbin',
  'include',
  'lib',
  'lib64',
  'lib/x86_64-linux-gnu',
  'lib/aarch64-linux-gnu',
];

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

async function describe({ peeker }: Sandbox, path: string): Promise<string> {
  const status = await peeker.status(path, true);
  const isDated = status?.type === 'FILE' || status?.type === 'DIRECTORY';
  return isDated ? `${path} ${status.size} ${status.mtime.sec} ${status.mtime.nsec}` : path;
}

/** A program may also be written over in place, so each is looked at. */
async function listPrefix(sandbox: Sandbox, prefix: string): Promise<string[]> {
  const bin = `${prefix}/bin`;
  const isOwn = (await sandbox.peeker.status(bin, false))?.type === 'DIRECTORY';
  const programs = (isOwn && (await sandbox.peeker.names(bin))) || [];
  const paths = [...FOLDERS, ...programs.sort().map((name) => `bin/${name}`)];
  return Promise.all(paths.map((path) => describe(sandbox, `${prefix}/${path}`)));
}

/** `host`, and a folder that the operator keeps, have no id and are too large to read whole. */
function listTools(sandbox: Sandbox): Promise<string[][]> {
  return Promise.all(PREFIXES.map((prefix) => listPrefix(sandbox, prefix)));
}

/** A saved result is reused only while this stays the same. */
export async function fingerprintOf(sandbox: Sandbox): Promise<string> {
  const { imageId, architecture, environment } = sandbox;
  const [code, image] = await Promise.all([codeDigest(), imageId ?? listTools(sandbox)]);
  return createHash('sha256')
    .update(JSON.stringify([code, image, architecture, environment]))
    .digest('hex');
}
