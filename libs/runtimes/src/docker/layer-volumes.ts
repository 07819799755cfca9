// On Docker, the copy of a layer (../layers.ts) is a volume.
import { randomBytes } from 'node:crypto';
import type Docker from 'dockerode';
import { hasExited, MAKER_LABEL } from './creator.js';
import { ask, askIfPresent, OWNER_LABEL, ROLE_LABEL } from './engine.js';

const ROLE = 'layer';

/** For a maker that cannot be seen from here. If it is alive after all, it unpacks the layer again. */
const ABANDONED_AFTER_MS = 86_400_000;

export class LayerVolumes {
  private readonly prefix = `callbox-layer-${randomBytes(8).toString('hex')}`;

  constructor(
    private readonly docker: Docker,
    private readonly labels: Readonly<Record<string, string>>,
  ) {}

  /** Makes the volume if it is not there, and returns its name. */
  async ensure(number: number): Promise<string> {
    const Name = `${this.prefix}-${number}`;
    const Labels = { ...this.labels, [ROLE_LABEL]: ROLE };
    await ask('create a volume', this.docker.createVolume({ Name, Labels }));
    return Name;
  }

  remove(number: number): Promise<void> {
    return removeVolume(this.docker, `${this.prefix}-${number}`);
  }
}

async function removeVolume(docker: Docker, name: string): Promise<void> {
  await askIfPresent('remove a volume', docker.getVolume(name).remove());
}

/** `owner` is this server's, on a remote daemon. The daemon refuses to remove a volume in use. */
export async function removeAbandonedLayers(
  docker: Docker,
  owner: string | undefined,
): Promise<void> {
  const filters = { label: [`${ROLE_LABEL}=${ROLE}`] };
  const { Volumes } = await ask('list volumes', docker.listVolumes({ filters }));
  for (const volume of (Volumes ?? []) as (Docker.VolumeInspectInfo & { CreatedAt: string })[]) {
    const { Name, Labels, CreatedAt } = volume;
    const isOld = Date.now() - Date.parse(CreatedAt) > ABANDONED_AFTER_MS;
    if (isOld || hasExited(Labels[MAKER_LABEL]) || (owner && Labels[OWNER_LABEL] === owner)) {
      await removeVolume(docker, Name).catch(() => undefined);
    }
  }
}
