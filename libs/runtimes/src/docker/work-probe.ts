// Whether an image has files in /work. Its containers then need a layered root, and no other does.
import { randomBytes } from 'node:crypto';
import type { Readable } from 'node:stream';
import type Docker from 'dockerode';
import { readEntries } from '#tar';
import { within } from '../errors.js';
import { MAKER_LABEL, currentProcessId } from './creator.js';
import { askIfPresent, createContainer, removeContainer, ROLE_LABEL } from './engine.js';

const READ_TIMEOUT_MS = 60_000;

async function hasSecondEntry(tar: Readable): Promise<boolean> {
  const entries = readEntries(tar);
  return !(await entries.next()).done && !(await entries.next()).done;
}

async function probe(docker: Docker, imageId: string): Promise<boolean> {
  const name = `callbox-probe-${randomBytes(8).toString('hex')}`;
  const container = await createContainer(docker, name, {
    Image: imageId,
    Entrypoint: ['/never-run'],
    WorkingDir: '/',
    Labels: { [ROLE_LABEL]: 'probe', [MAKER_LABEL]: currentProcessId() },
    HostConfig: { NetworkMode: 'none' },
  });
  let tar: Readable | undefined;
  try {
    const request = container.getArchive({ path: '/work' }) as Promise<Readable>;
    tar = await askIfPresent('look into an image', request);
    return !!tar && (await within(READ_TIMEOUT_MS, 'Looking into an image', hasSecondEntry(tar)));
  } finally {
    tar?.destroy();
    await removeContainer(docker, container.id);
  }
}

export class WorkProbe {
  /** By the image's id, under which its files never change. */
  private readonly answers = new Map<string, Promise<boolean>>();

  constructor(private readonly docker: Docker) {}

  hasFiles(imageId: string): Promise<boolean> {
    let answer = this.answers.get(imageId);
    if (!answer) {
      answer = probe(this.docker, imageId);
      this.answers.set(imageId, answer);
      answer.catch(() => this.answers.delete(imageId));
    }
    return answer;
  }
}
