export * from './results.js';
export type * from './submission.js';
export * from './reports/index.js';
export { findSubmissions, type FoundSubmissions } from './intake/find.js';
export { digestOf, prepareSubmission } from './intake/prepare.js';
