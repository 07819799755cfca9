export { Passage } from './archives.js';
export { type Asker, Checkpoints, type CheckpointView } from './checkpoints.js';
export type { Comparison } from './compare.js';
export type { ImportOptions } from './import.js';
export { TenantImages } from './tenant-images.js';
