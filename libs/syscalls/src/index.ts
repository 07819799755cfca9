export * from './abi/abi.js';
export * from './abi/index.js';
export * from './abi/requirements.js';
export * from './catalog.js';
export * from './core/definition.js';
export * from './core/describe-types.js';
export * from './core/encoder.js';
export * from './core/limits.js';
export * from './core/param.js';
export * from './core/prepared-call.js';
export * from './core/text.js';
export * from './core/types.js';
export * from './core/values.js';
export * from './core/view.js';
export * from './core/words.js';
export { fcntlCommand, fileOwner, seals } from './families/files/fcntl-constants.js';
export { flockOperation, lockType, recordLock } from './families/files/locks.js';
export { flagsInHow, modeInHow, resolveInHow } from './families/files/openat2.js';
export { futexCommandIn, futexFlags } from './families/memory/futex.js';
export { extendedStatus } from './families/metadata/stat.js';
export { pollFd } from './families/multiplexing/poll.js';
export { renameFlags } from './families/names/links.js';
export { QUEUE_FOLDER, SHARED_MEMORY_FOLDER } from './families/posix-ipc/names.js';
export { DEFAULT_ENVIRONMENT, DEFAULT_PATH } from './families/processes/exec.js';
export { idType } from './families/processes/lifecycle.js';
export { resource } from './families/processes/resources.js';
export { showKey } from './families/sysv-ipc/objects.js';
export { markedForRemoval } from './families/sysv-ipc/segments.js';
export {
  decodeAddress,
  type SocketAddress,
  SUN_PATH_BYTES,
  unixAddress,
} from './families/sockets/addresses.js';
export { socketState, socketType, SS_UNCONNECTED } from './families/sockets/constants.js';
export { formatHost } from './families/sockets/hosts.js';
export { addressGivenTo } from './families/sockets/messages.js';
export * from './kinds/file-flags.js';
export { AT_FDCWD } from './kinds/path-params.js';
export * from './kinds/signal-event.js';
export * from './kinds/signal-info.js';
export * from './kinds/signal.js';
export { declaredStructs, type StructOut } from './kinds/structs.js';
export * from './kinds/time.js';
export * from './kinds/wait-status.js';
export { type Capture, MAX_CAPTURE_BYTES } from './core/capture.js';
export { DECODED_ONLY } from './tracing/decoded-only/index.js';
export { type Effect, effectOf, programOf } from './tracing/effects.js';
export { nameOfCall, outcomeOf, type RawCall, showCall } from './tracing/lines.js';
export * from './tracing/plans.js';
export * from './tracing/variants.js';
