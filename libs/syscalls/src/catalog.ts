import type { CallDefinition, Family } from './core/definition.js';
import { credentials } from './families/credentials/index.js';
import { files } from './families/files/index.js';
import { memory } from './families/memory/index.js';
import { metadata } from './families/metadata/index.js';
import { multiplexing } from './families/multiplexing/index.js';
import { names } from './families/names/index.js';
import { posixIpc } from './families/posix-ipc/index.js';
import { processes } from './families/processes/index.js';
import { signals } from './families/signals/index.js';
import { sockets } from './families/sockets/index.js';
import { sysvIpc } from './families/sysv-ipc/index.js';
import { terminals } from './families/terminals/index.js';
import { time } from './families/time/index.js';

export const FAMILIES: readonly Family[] = [
  files,
  metadata,
  names,
  processes,
  credentials,
  signals,
  time,
  multiplexing,
  sockets,
  sysvIpc,
  posixIpc,
  memory,
  terminals,
];

export const CALLS: ReadonlyMap<string, CallDefinition> = new Map(
  FAMILIES.flatMap(({ calls }) => calls.map((call) => [call.name, call])),
);
