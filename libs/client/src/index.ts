/// <reference lib="esnext.disposable" preserve="true" />
export * from './callbox.js';
export type * from './calls.generated.js';
export type * from './checkpoints.js';
export {
  Command,
  type CommandLine,
  type CommandOptions,
  type AwaitStepOptions,
  type ResultOptions,
  type StartOptions,
  type StepOptions,
  type TerminalOptions,
  type WaitedResult,
  type OutputOptions,
  type WaitOptions,
} from './command.js';
export {
  AuthenticationError,
  CallboxError,
  type ErrorCode,
  SandboxEndedError,
  UnavailableError,
} from './errors.js';
export type * from './files.js';
export type * from './grading.js';
export type { Renew } from './link/credential.js';
export type { ConnectOptions } from './link/settings.js';
export { type Batch, type BatchOptions, ControlledProcess, Process, succeeded } from './process.js';
export type * from './publications.js';
export * from './sandbox.js';
export type * from './types.generated.js';
export type * from './values.js';
export type * from './watch.js';
