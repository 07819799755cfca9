// The images that tenants make. Each is stored as a sandbox's changes to the operator's image that it
// came from, so it is charged and kept as checkpoints are, and needs no other image of the tenant's.
import { badInput, CallboxError, messageOf, quotaExceeded } from '#errors';
import { checkImageName, type Image, shortImageName } from '#runtimes';
import { fillLayer, type LayerSource, type Sandbox, type TenantLayer } from '#sandbox';
import type { CheckpointRecord, Store } from '#store';
import type { Asker, Checkpoints } from './checkpoints.js';
import { summaryOf } from './manifest.js';
import { readPieces } from './reader.js';

/** What a folder or a small file takes on most disks. */
const BLOCK_BYTES = 4096;

function viewOf(record: CheckpointRecord): Image {
  const { name, image, createdAt } = record;
  return { name: name ?? '', base: image ?? '', sizeBytes: summaryOf(record).bytes, createdAt };
}

/** Equal files are stored once, but each takes its room on every host. */
function checkSize({ tenant }: Asker, draft: CheckpointRecord): void {
  const sizeMb = Math.ceil(summaryOf(draft).bytes / 2 ** 20);
  if (tenant.quotas && sizeMb > tenant.quotas.storedMb) {
    throw quotaExceeded(
      'storedMb',
      `The image's files take ${sizeMb} MiB, and this tenant may store ${tenant.quotas.storedMb}. Remove some`,
    );
  }
}

/** The host's own trouble is no fault of the request, and no limit of the sandbox's would cure it. */
function explain(error: unknown): unknown {
  if (!(error instanceof CallboxError)) {
    return error;
  }
  if (error.code === 'NOT_FOUND') {
    return new CallboxError('NOT_FOUND', 'The image was deleted while it was being unpacked.');
  }
  const isFull = error.details.errno === 'ENOSPC' || error.details.errno === 'EDQUOT';
  const reason = isFull ? "The host's disk is full." : messageOf(error);
  return new CallboxError('UNAVAILABLE', `The image could not be unpacked on the host. ${reason}`);
}

export class TenantImages implements LayerSource {
  constructor(
    private readonly store: Pick<Store, 'checkpoints' | 'images'>,
    private readonly checkpoints: Checkpoints,
  ) {}

  /** The tenant's own among the operator's, by name. Should both have a name, it means the tenant's. */
  async list(tenant: string, operators: readonly Image[]): Promise<Image[]> {
    const all = [...operators, ...(await this.store.images.list(tenant)).map(viewOf)];
    const byName = new Map(all.map((image) => [image.name, image]));
    return [...byName.values()].sort((one, other) => (one.name < other.name ? -1 : 1));
  }

  /** Replaces the tenant's image of that name, if it has one. */
  async create(
    asker: Asker,
    sandbox: Sandbox,
    given: string,
    operators: readonly Image[],
  ): Promise<Image> {
    checkImageName(given);
    const name = shortImageName(given);
    if (
      operators.some((image) => image.name === name) &&
      !(await this.store.images.find(asker.tenant.name, name))
    ) {
      throw badInput(`"${name}" is one of the server's own images. Choose another name.`);
    }

    await this.store.images.checkRoom(asker.tenant.name, name);
    const record = await this.checkpoints.withChanges(asker, sandbox, 'SINCE_BASE', (draft) => {
      asker.signal.throwIfAborted();
      checkSize(asker, draft);
      return this.store.images.publish(draft, name, sandbox.baseImage);
    });
    await this.store.images.removeUnused(asker.tenant.name);
    return viewOf(record);
  }

  /** False if the tenant has none of that name. Sandboxes that have it keep their files. */
  async delete(tenant: string, name: string): Promise<boolean> {
    const wasThere = await this.store.images.retire(tenant, shortImageName(name));
    await this.store.images.removeUnused(tenant);
    return wasThere;
  }

  async findLayer(tenant: string, name: string): Promise<TenantLayer | undefined> {
    const record = await this.store.images.find(tenant, shortImageName(name));
    return record && this.layerOf(record);
  }

  async getLayer(tenant: string, id: string): Promise<TenantLayer> {
    return this.layerOf(await this.store.images.get(tenant, id));
  }

  private layerOf(record: CheckpointRecord): TenantLayer {
    const { bytes, files } = summaryOf(record);
    return {
      id: record.id,
      tenant: record.tenant,
      base: record.image ?? '',
      bytes: bytes + files * BLOCK_BYTES,
      fill: (container) =>
        fillLayer(container, readPieces(this.store.checkpoints, record)).catch((error: unknown) => {
          throw explain(error);
        }),
    };
  }
}
