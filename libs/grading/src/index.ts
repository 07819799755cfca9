export * from './results.js';
export type * from './submission.js';
