export { examineRedis } from './bull/examine.js';
export { Grading } from './grading.js';
export type { Upload } from './inputs.js';
export { openQueue } from './open-queue.js';
export type { GradingOptions, GradingSettings, Tenant } from './options.js';
export { decode, LETTERS } from './outcomes.js';
export type { GradingQueue } from './queue.js';
