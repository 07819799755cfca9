// A tenant's image is a layer on one of the operator's. libs/checkpoints keeps the layers.
import type { Container, Runtime } from '#runtimes';
import type { Piece } from '#tar';
import { containerLimits, resolveLimits } from './limits.js';
import { DEFAULT_ID, type SandboxOptions } from './options.js';
import { Sandbox, type SandboxSpec, type TenantLayer } from './sandbox.js';
import { fillWritable } from './transfer/restore-writable.js';

export interface LayerSource {
  /** Undefined if the tenant has no image of that name. */
  findLayer(tenant: string, name: string): Promise<TenantLayer | undefined>;
  /** Whatever has become of its name. Rejects if it is gone. */
  getLayer(tenant: string, id: string): Promise<TenantLayer>;
}

/** The default image is always the operator's. */
export async function withLayer(
  spec: SandboxSpec,
  { image, layerId }: SandboxOptions,
  tenant: string,
  source: LayerSource | undefined,
): Promise<SandboxSpec> {
  if (!source || typeof image !== 'string' || layerId === null) {
    return spec;
  }
  const layer = await (layerId
    ? source.getLayer(tenant, layerId)
    : source.findLayer(tenant, image));
  return { ...spec, layer };
}

/** The container has the name of the tenant's image, where the runtime knows only the operator's. */
export async function startContainer(
  runtime: Runtime,
  spec: SandboxSpec,
  isSpare = false,
): Promise<Container> {
  const { layer, image } = spec;
  const limits = containerLimits(spec.limits);
  const container = await runtime.start({ ...spec, image: layer?.base ?? image, limits, isSpare });
  const { placement, imageId } = container;
  return layer
    ? Object.assign(container, {
        placement: placement && { ...placement, image },
        imageId: imageId && `${imageId}+${layer.id}`,
      })
    : container;
}

/** What a layer's `fill` does, with the changes that were saved with the scope SINCE_BASE. */
export async function fillLayer(
  container: Container,
  changes: AsyncIterable<readonly Piece[]>,
): Promise<void> {
  const owner = { uid: DEFAULT_ID, gid: DEFAULT_ID };
  const spec = { id: '', image: '', runtime: '', owner, limits: resolveLimits({}) };
  await fillWritable(await Sandbox.open(spec, container), changes, { manner: 'CHANGES' });
}
