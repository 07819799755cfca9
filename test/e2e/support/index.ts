export * from './box.js';
export * from './cases.js';
export * from './client.js';
export * from './programs.js';
export * from './examples.js';
export * from './processes.js';
export * from './commands.js';
export * from './subscriptions.js';
