import { execFile } from 'node:child_process';
import { readFile } from 'node:fs/promises';
import { Readable } from 'node:stream';
import { promisify } from 'node:util';
import { type ArchiveEntry, makeArchive } from '#tar';
import { ETC_FILES } from '../policy/inside.js';
import type { Root } from './image.js';

const BUSYBOX_PATHS = ['/usr/bin/busybox', '/bin/busybox', '/usr/sbin/busybox', '/sbin/busybox'];

const LIST_TIMEOUT_MS = 5000;

/** Whether this is a 64-bit ELF program with no PT_INTERP segment, which would name a loader. */
function isStaticProgram(program: Buffer): boolean {
  const interpreterSegment = 3;
  if (program.toString('latin1', 0, 5) !== '\x7fELF\x02') {
    return false;
  }

  const tableOffset = Number(program.readBigUInt64LE(32));
  const entryBytes = program.readUInt16LE(54);
  return Array.from({ length: program.readUInt16LE(56) }, (_, index) =>
    program.readUInt32LE(tableOffset + index * entryBytes),
  ).every((type) => type !== interpreterSegment);
}

export async function findBusybox(): Promise<ArchiveEntry[]> {
  for (const path of BUSYBOX_PATHS) {
    const content = await readFile(path).catch(() => undefined);
    if (content !== undefined && isStaticProgram(content)) {
      const { stdout } = await promisify(execFile)(path, ['--list'], { timeout: LIST_TIMEOUT_MS });
      const applets = stdout.split('\n').filter((name) => name !== '' && name !== 'busybox');
      return [
        { name: 'usr/bin/busybox', mode: 0o755, content },
        ...applets.map((name) => link(`usr/bin/${name}`, 'busybox')),
      ];
    }
  }
  return [];
}

function link(name: string, target: string): ArchiveEntry {
  return { name, kind: 'SYMLINK', target, mode: 0o777 };
}

function folder(name: string): ArchiveEntry {
  return { name, kind: 'DIRECTORY', mode: 0o755 };
}

/** The instant form of `base`: our /etc, and busybox if this machine has a static one. */
export async function busyboxRoot(): Promise<Root> {
  const archive = await makeArchive([
    ...['etc', 'usr', 'usr/bin'].map(folder),
    link('bin', 'usr/bin'),
    ...Object.entries(ETC_FILES).map(([name, content]) => ({ name: `etc/${name}`, content })),
    ...(await findBusybox()),
  ]);
  return { archive: Readable.from([archive]), environment: [] };
}
