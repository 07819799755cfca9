// What an import can start from, each as a plain tar.
import { randomBytes } from 'node:crypto';
import { createReadStream } from 'node:fs';
import { stat } from 'node:fs/promises';
import { resolve } from 'node:path';
import { pipeline } from 'node:stream';
import { createGunzip } from 'node:zlib';
import type Docker from 'dockerode';
import { badInput, messageOf } from '#errors';
import { ask, createContainer, removeContainer, ROLE_LABEL } from '../docker/engine.js';
import type { Root } from './image.js';
import { outputOf } from './tool.js';

/** Enough to see a plain tar's magic, so that a file name is not mistaken for a compressor's. */
const HEAD_BYTES = 262;

const TAR_MARK_OFFSET = 257;

const GZIP_MARK = '1f8b';

const DECOMPRESSORS = { xz: 'fd377a585a00', zstd: '28b52ffd', bzip2: '425a68' };

/** Detects compression by the first bytes, since a pipe has no name and a name may be wrong. */
async function* decompressed(source: AsyncIterable<Buffer>): AsyncIterable<Buffer> {
  const chunks = source[Symbol.asyncIterator]();
  let head = Buffer.alloc(0);
  while (head.length < HEAD_BYTES) {
    const next = await chunks.next();
    if (next.done) {
      break;
    }
    head = Buffer.concat([head, next.value]);
  }

  async function* whole(): AsyncIterable<Buffer> {
    yield head;
    yield* { [Symbol.asyncIterator]: () => chunks };
  }

  const isPlain = head.toString('latin1', TAR_MARK_OFFSET, HEAD_BYTES) === 'ustar';
  const start = isPlain ? '' : head.toString('hex', 0, 6);
  const [program] = Object.entries(DECOMPRESSORS).find(([, mark]) => start.startsWith(mark)) ?? [];
  if (program !== undefined) {
    yield* outputOf(program, ['-dc'], { input: whole() });
  } else if (start.startsWith(GZIP_MARK)) {
    yield* pipeline(whole(), createGunzip(), () => undefined) as AsyncIterable<Buffer>;
  } else {
    yield* whole();
  }
}

/** From a root folder, a tar that may be compressed, or "-" for such a tar on standard input. */
export async function archiveAt(path: string): Promise<AsyncIterable<Buffer>> {
  if (path === '-') {
    return decompressed(process.stdin);
  }

  const status = await stat(path).catch((error: unknown) => {
    throw badInput(`${path} cannot be read: ${messageOf(error)}. Name a root folder or a tar.`);
  });
  if (status.isDirectory()) {
    // What is mounted in it, such as a /proc, is not part of the root.
    const options = ['--numeric-owner', '--one-file-system'];
    return outputOf('tar', ['-c', '-f', '-', ...options, '-C', resolve(path), '.']);
  }

  async function* content(): AsyncIterable<Buffer> {
    yield* createReadStream(path) as AsyncIterable<Buffer>;
  }
  return decompressed(content());
}

/** Docker merges an image's layers only for a container, which need never run. */
export function exportRoot(docker: Docker, image: Docker.ImageInspectInfo): Root {
  async function* archive(): AsyncIterable<Buffer> {
    const name = `callbox-export-${randomBytes(8).toString('hex')}`;
    const container = await createContainer(docker, name, {
      Image: image.Id,
      Entrypoint: ['/never-run'],
      Labels: { [ROLE_LABEL]: 'export' },
      HostConfig: { NetworkMode: 'none' },
    });
    try {
      yield* (await ask('export an image', container.export())) as AsyncIterable<Buffer>;
    } finally {
      await removeContainer(docker, container.id);
    }
  }
  return { archive: archive(), environment: image.Config?.Env ?? [] };
}
