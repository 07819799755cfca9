export type { Activity } from './activity.js';
export { type Ledger, quotaRefusal, type Tenant, type Usage } from './admission.js';
export type { CallRecord } from './calls/history.js';
export { NO_OBSERVATION, type Observation } from './calls/observer.js';
export { type CallArgs, type CallRequest, checkWait } from './calls/plan.js';
export type { BatchReport, CallReport } from './calls/report.js';
export type { Command, SignalScope } from './commands/command.js';
export { sandboxIdOf } from './commands/commands.js';
export type { OutputChunk } from './commands/output-watch.js';
export type { CommandResult, Verdict } from './commands/result.js';
export type { CommandInput } from './commands/spec.js';
export { Change } from './files/changes.js';
export { Entry } from './files/entry.js';
export { endProcesses, isBusy } from './end-processes.js';
export { EndingFeed } from './ending-feed.js';
export {
  type EndedSandbox,
  type Ending,
  isVisibleTo,
  type NumberedEnding,
  SandboxEnding,
} from './endings.js';
export type { FileChanges } from './files/file-watch.js';
export { scopeOf, type Snapshot, type SnapshotArgs } from './files/file-tree.js';
export {
  absolutePath,
  CHANGED_ROOTS,
  mountOf,
  ROOTFS,
  WORK,
  WRITABLE_ROOTS,
} from './files/paths.js';
export type { Detail } from './files/scan.js';
export type { FileInput } from './files/write-files.js';
export type { Descriptor } from './inspect/descriptor-table.js';
export { Inspection } from './inspect/inspection.js';
export type { HeldLock } from './inspect/locks.js';
export type { ProcessView } from './inspect/process-view.js';
export { type IpcObject, MAX_IPC_OBJECTS, readIpcObjects } from './inspect/ipc.js';
export { readStats } from './inspect/proc.js';
export { readSockets, type Socket } from './inspect/sockets.js';
export { readUsage, type ResourceUsage } from './inspect/usage.js';
export {
  checkLabels,
  comparePositions,
  type Label,
  type ListFilter,
  type Position,
  selectPage,
} from './labels.js';
export type { Consumption, Meter } from './meter.js';
export { LazyList } from './lazy-list.js';
export * from './limits.js';
export type { Lease } from './leases.js';
export { type Filler, type NewProcess, Sandbox, type TenantLayer } from './sandbox.js';
export { noSuchSandbox, Sandboxes, STOPPING } from './sandboxes.js';
export type { Finding, FindingKind } from './tracing/findings.js';
export { describeFinding, FINDING_KINDS } from './tracing/findings.js';
export { blame, type SourceLocation, withoutBlame, withPlace } from './tracing/sources.js';
export type { Step } from './commands/command.js';
export { checkFault, type FaultInput } from './tracing/rules.js';
export type { TracedCall } from './tracing/traced-call.js';
export { download } from './transfer/download.js';
export { checkFootprint, type Footprint, INODE_BYTES } from './transfer/footprint.js';
export { attributeBytesOf } from './transfer/items.js';
export { type ReadGroup, type ReadPiece, readWritable } from './transfer/read-writable.js';
export {
  fillWritable,
  newStagingName,
  type RestoreOptions,
  type RestoreSource,
  restoreWritable,
  type SurveyEntry,
  type SurveyGroup,
} from './transfer/restore-writable.js';
export type { PauseScope, TreeGroup, TreeScope, TreeListing } from './transfer/tree-job.js';
export { removeFile, renameFile } from './transfer/names.js';
export { resetWork } from './transfer/reset.js';
export { downloadFile, uploadFile } from './transfer/single-file.js';
export { downloadTar, uploadTar } from './transfer/tar.js';
export { readTar, theEntry } from './transfer/read-tar.js';
export { showPath } from './transfer/transfer.js';
export { type Upload, uploadPieces } from './transfer/upload.js';
export { awaitPort } from './tunnels/ports.js';
export { type Tunnel, TunnelError } from './tunnels/tunnel.js';
export type { Requester, SandboxOptions } from './options.js';
export { fillLayer, type LayerSource } from './tenant-images.js';
export { hasImageWork, listImageWork } from './files/image-work.js';
export { handleIn, newPersistentId, type Persistence } from './persistence.js';
export { MAX_SEMAPHORE_VALUES, withSemaphoreValues } from './inspect/semaphores.js';
