// A tenant's image is a layer on one of the operator's. libs/checkpoints keeps the layers.
import type { Container, Layer, Runtime } from '#runtimes';
import { containerLimits } from './limits.js';
import type { SandboxOptions } from './options.js';
import type { SandboxSpec } from './sandbox.js';

export interface TenantLayer extends Layer {
  /** The operator's image that it lies on. */
  readonly base: string;
}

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
