// Written by `npm run generate`. Do not edit.
import type { Bytes, Long } from '../values.js';
import type * as Types from '../types.generated.js';

export interface Queries {
  sandbox: {
    args: { readonly id: string; };
    result: Types.SandboxInfo;
  };
  sandboxes: {
    args: { readonly labels?: readonly Types.LabelInput[]; readonly first?: number; readonly after?: string; };
    result: Types.SandboxInfo[];
  };
  images: {
    args: object;
    result: Types.Image[];
  };
  tenant: {
    args: object;
    result: Types.Tenant | null;
  };
  nodes: {
    args: object;
    result: Types.ClusterNode[];
  };
  assignments: {
    args: { readonly first?: number; readonly after?: string; };
    result: Types.Assignment[];
  };
  assignment: {
    args: { readonly id: string; };
    result: Types.Assignment;
  };
  submission: {
    args: { readonly id: string; readonly view?: Types.SubmissionView; };
    result: Types.Submission;
  };
  scoreSubmission: {
    args: { readonly id: string; readonly assignment?: string; readonly adjustments?: readonly Types.AdjustmentInput[]; readonly view?: Types.SubmissionView; };
    result: Types.SubmissionResult | null;
  };
  publications: {
    args: { readonly first?: number; readonly after?: string; readonly name?: string; };
    result: Types.Publication[];
  };
  publication: {
    args: { readonly id: string; };
    result: Types.Publication;
  };
  checkpoint: {
    args: { readonly id: string; };
    result: Types.Checkpoint;
  };
  checkpoints: {
    args: { readonly first?: number; readonly after?: string; };
    result: Types.Checkpoint[];
  };
  compareCheckpoints: {
    args: { readonly before: string; readonly after: string; readonly path?: Bytes; readonly maxEntries?: number; };
    result: Types.CheckpointComparison;
  };
}

export interface Mutations {
  createSandbox: {
    args: { readonly input?: Types.SandboxInput; };
    result: Types.SandboxInfo;
  };
  extendSandbox: {
    args: { readonly id: string; readonly ttlSeconds: number; };
    result: Types.SandboxInfo;
  };
  destroySandbox: {
    args: { readonly id: string; };
    result: boolean;
  };
  writeFiles: {
    args: { readonly sandbox?: string; readonly files: readonly Types.FileInput[]; };
    result: boolean;
  };
  removeFile: {
    args: { readonly sandbox?: string; readonly path: Bytes; readonly recursive?: boolean; };
    result: boolean;
  };
  renameFile: {
    args: { readonly sandbox?: string; readonly from: Bytes; readonly to: Bytes; readonly overwrite?: boolean; };
    result: boolean;
  };
  batch: {
    args: { readonly sandbox?: string; readonly calls: readonly Types.BatchStep[]; readonly stopOnError?: boolean; };
    result: Types.BatchResult;
  };
  awaitCall: {
    args: { readonly sandbox?: string; readonly id: string; readonly waitMs?: number; };
    result: Types.CallResult;
  };
  runCommand: {
    args: { readonly sandbox?: string; readonly command: Types.CommandInput; };
    result: Types.CommandResult;
  };
  startCommand: {
    args: { readonly sandbox?: string; readonly command: Types.CommandInput; readonly trackChanges?: boolean; };
    result: Types.CommandInfo;
  };
  sendInput: {
    args: { readonly command: string; readonly data?: Bytes; readonly close?: boolean; readonly id?: string; };
    result: boolean;
  };
  signalCommand: {
    args: { readonly command: string; readonly signal: Types.Signal; readonly scope?: Types.SignalScope; };
    result: boolean;
  };
  resizeTerminal: {
    args: { readonly command: string; readonly rows: number; readonly columns: number; };
    result: boolean;
  };
  awaitCommand: {
    args: { readonly command: string; readonly waitMs?: number; };
    result: Types.CommandResult | null;
  };
  stopSandbox: {
    args: { readonly id: string; };
    result: Types.SandboxInfo;
  };
  startSandbox: {
    args: { readonly id: string; };
    result: Types.SandboxInfo;
  };
  createPreview: {
    args: { readonly sandbox?: string; readonly port: number; };
    result: Types.Preview;
  };
  deletePreview: {
    args: { readonly id: string; };
    result: boolean;
  };
  awaitPort: {
    args: { readonly sandbox?: string; readonly port: number; readonly waitMs?: number; };
    result: boolean;
  };
  setNetwork: {
    args: { readonly sandbox?: string; readonly network?: Types.NetworkInput; };
    result: Types.SandboxInfo;
  };
  stepCommand: {
    args: { readonly command: string; readonly tid?: number; readonly fail?: Types.Errno; readonly until?: readonly string[]; readonly waitMs?: number; };
    result: Types.Step;
  };
  awaitStep: {
    args: { readonly command: string; readonly waitMs?: number; };
    result: Types.Step;
  };
  createProcess: {
    args: { readonly sandbox?: string; readonly as?: string; readonly uid?: number; readonly gid?: number; readonly groups?: readonly number[]; };
    result: Types.ProcessInfo;
  };
  inspect: {
    args: { readonly sandbox?: string; };
    result: Types.SandboxInfo;
  };
  createImage: {
    args: { readonly sandbox?: string; readonly name: string; };
    result: Types.Image;
  };
  deleteImage: {
    args: { readonly name: string; };
    result: boolean;
  };
  createSandboxToken: {
    args: { readonly sandbox?: string; readonly ttlSeconds?: number; };
    result: Types.SandboxToken;
  };
  storeAssignment: {
    args: { readonly source?: Bytes; readonly files?: readonly Types.GradingFileInput[]; readonly idempotencyKey?: string; };
    result: Types.Assignment;
  };
  gradingFingerprint: {
    args: { readonly image?: string; };
    result: string | null;
  };
  deleteAssignment: {
    args: { readonly id: string; };
    result: boolean;
  };
  submit: {
    args: { readonly assignment: string; readonly name: string; readonly files: readonly Types.GradingFileInput[]; readonly idempotencyKey?: string; readonly view?: Types.SubmissionView; };
    result: Types.Submission;
  };
  awaitSubmission: {
    args: { readonly id: string; readonly waitMs?: number; readonly view?: Types.SubmissionView; };
    result: Types.Submission;
  };
  retrySubmission: {
    args: { readonly id: string; readonly view?: Types.SubmissionView; };
    result: Types.Submission;
  };
  deleteSubmission: {
    args: { readonly id: string; };
    result: boolean;
  };
  publishAssignment: {
    args: { readonly assignment: string; readonly name?: string; readonly students: readonly Types.StudentInput[]; readonly maxAttempts?: number; };
    result: Types.Publication;
  };
  issueStudentLinks: {
    args: { readonly publication: string; readonly students: readonly string[]; };
    result: Types.StudentLink[];
  };
  withdrawStudentLinks: {
    args: { readonly publication: string; readonly students: readonly string[]; };
    result: boolean;
  };
  deletePublication: {
    args: { readonly id: string; };
    result: boolean;
  };
  createCheckpoint: {
    args: { readonly sandbox?: string; readonly name?: string; };
    result: Types.Checkpoint;
  };
  restoreCheckpoint: {
    args: { readonly sandbox?: string; readonly id: string; };
    result: boolean;
  };
  deleteCheckpoint: {
    args: { readonly id: string; };
    result: boolean;
  };
}

export interface Subscriptions {
  callFinished: {
    args: { readonly sandbox: string; readonly id?: string; };
    result: Types.CallResult;
  };
  commandOutput: {
    args: { readonly command: string; readonly offset?: Long; readonly tail?: Long; };
    result: Types.OutputChunk;
  };
  sandboxEnded: {
    args: { readonly sandbox: string; };
    result: Types.SandboxEnding;
  };
  anySandboxEnded: {
    args: { readonly labels?: readonly Types.LabelInput[]; };
    result: Types.SandboxEnding;
  };
  fileChanges: {
    args: { readonly sandbox: string; readonly path?: Bytes; readonly ignore?: readonly Bytes[]; };
    result: Types.FileChanges;
  };
  submissionProgress: {
    args: { readonly id: string; readonly view?: Types.SubmissionView; };
    result: Types.Submission;
  };
}
