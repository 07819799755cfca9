export type { Image, Progress } from './images/image.js';
export { type Builder, Images } from './images/images.js';
export { PULL_PATTERN } from './images/pull-policy.js';
export { openRuntime } from './open-runtime.js';
export { type Architecture, LOCAL_ARCHITECTURE, programPath } from './programs.js';
export * from './runtime.js';
