export * from './results.js';
export type * from './submission.js';
export * from './reports/index.js';
