// The numbers of the helper's protocol. sandbox-images/helper/core/protocol.h is the other side.

export const PROTOCOL_MAGIC = 0x786f6263;
export const PROTOCOL_VERSION = 1;
export const MAX_FRAME_BYTES = 32 << 20;
export const INPUT_WINDOW_BYTES = 512 << 10;
export const TUNNEL_WINDOW_BYTES = 256 << 10;
/** In its place, towards a guest that has connected to a listener. At most #network's UNSENT_BYTES. */
export const DOWNLOAD_WINDOW_BYTES = 512 << 10;
/** Those that the server opens. The helper has as many again for those that it accepts. */
export const MAX_TUNNELS = 128;
export const MAX_LISTENERS = 512;
export const DNS_LISTENER = 0;
export const MAX_QUERY_BYTES = 512;

export const Request = {
  OWN: 1,
  SPAWN: 2,
  RUN: 3,
  SETTLE: 4,
  SCAN: 5,
  PEEK: 6,
  PUT: 7,
  RESET: 8,
  LISTEN: 9,
  UNLISTEN: 10,
} as const;

/** Requests that get no reply. */
export const Notice = {
  START: 64,
  FEED: 65,
  CREDIT: 66,
  SIGNAL: 67,
  RESIZE: 68,
  UNWATCH: 69,
  CONNECT: 70,
  SEND: 71,
  ALLOW: 72,
  DISCONNECT: 73,
  CPUS: 74,
  ACCEPT: 75,
  ANSWER: 76,
  STEP: 77,
} as const;

export const Message = {
  HELLO: 1,
  REPLY: 2,
  PART: 3,
  FINISHED: 4,
  OUTPUT: 5,
  SIGNAL: 6,
  TAKEN: 7,
  ENDED: 8,
  GONE: 9,
  FILES_CHANGED: 10,
  TUNNEL: 11,
  WAITING: 12,
} as const;

export const TunnelEvent = { OPENED: 0, DATA: 1, TAKEN: 2, FAILED: 3 } as const;

export const Operand = { VALUE: 0, BLOCK: 1, RESULT: 2, OWN_PID: 3 } as const;

export const StepFlag = { FORKS: 1, EXECS: 2, STOP_ON_ERROR: 4, EXITS: 8, LOCKS_PIPE: 16 } as const;

export const ScanFlag = { TARGET: 1, SHA256: 2, CONTENT: 4, FINGERPRINT: 8, WATCH: 16 } as const;

export const Peek = {
  FILE: 0,
  LINK: 1,
  NAMES: 2,
  STATX: 3,
  STATX_FOLLOW: 4,
  COMPARE_FILES: 5,
  SOCKET: 6,
  USED_BYTES: 7,
  PIPE: 8,
  SEMAPHORE: 9,
  ACL: 10,
  MEMORY: 11,
  SEALS: 12,
} as const;

/** In the order of their numbers. */
export const OUTCOMES = [
  'RETURNED',
  'REPLACED',
  'ENDED',
  'ASLEEP',
  'RUNNING',
  'BUSY',
  'GONE',
  'FULL',
] as const;

/** In place of a file's mode in PUT: it is saved, and not replaced. */
export const NO_MODE = 0xffffffff;

export const JobKind = {
  PROGRAM: 0,
  PACK: 1,
  UNPACK: 2,
  RESTORE: 3,
  CHECKPOINT: 4,
  REMOVE: 5,
  RENAME: 6,
} as const;

export const RESTORE_MANNERS = ['FRESH', 'BESIDE', 'INSTEAD', 'CHANGES'] as const;
export const TREE_SCOPES = ['WHOLE', 'SINCE_IMAGE', 'SINCE_BASE'] as const;

export const PAUSE_SCOPES = ['NONE', 'RUNNING', 'ALL'] as const;

export const GROUP_STATES = ['NEW', 'UNCHANGED', 'ALREADY_READ'] as const;

export const SURVEY_STEPS = ['COMPARE', 'TRUST', 'KEEP'] as const;

export const SurveyAnswer = { END: 0, PROGRESS: 1, DIFFERS: 2, MATCHES: 3 } as const;

export const JobStream = { STDOUT: 0, STDERR: 1, RECORDS: 2 } as const;

export const STOP_REASONS = ['NONE', 'ASKED', 'CPU', 'WALL'] as const;

export const JobRecord = {
  STARTED: 1,
  NOT_STARTED: 2,
  EXITED: 3,
  TRACE: 4,
  DENIED: 5,
  FAULTS: 6,
  TRANSFERRED: 7,
  STEPPING: 8,
  PROGRAM: 9,
} as const;

export const START_STAGES = ['PREPARE', 'IDENTITY', 'FOLDER', 'EXEC'] as const;

/** In place of an offset or a depth. */
export const NONE = 0xffff_ffff;
