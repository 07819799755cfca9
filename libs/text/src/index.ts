// Reading what people write.
export * from './nearest.js';
export * from './secret.js';
export * from './yaml-text.js';
