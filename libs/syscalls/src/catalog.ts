import type { CallDefinition, Family } from './core/definition.js';
import { credentials } from './families/credentials/index.js';
import { files } from './families/files/index.js';
import { metadata } from './families/metadata/index.js';
import { multiplexing } from './families/multiplexing/index.js';
import { names } from './families/names/index.js';
import { processes } from './families/processes/index.js';
import { signals } from './families/signals/index.js';

export const FAMILIES: readonly Family[] = [
  files,
  metadata,
  names,
  processes,
  credentials,
  signals,
  multiplexing,
];

export const CALLS: ReadonlyMap<string, CallDefinition> = new Map(
  FAMILIES.flatMap(({ calls }) => calls.map((call) => [call.name, call])),
);
