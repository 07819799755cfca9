export { openRuntime } from './open-runtime.js';
export { type Architecture, LOCAL_ARCHITECTURE, programPath } from './programs.js';
export * from './runtime.js';
