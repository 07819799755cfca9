import type { CallDefinition, Family } from './core/definition.js';
import { files } from './families/files/index.js';
import { metadata } from './families/metadata/index.js';
import { multiplexing } from './families/multiplexing/index.js';
import { names } from './families/names/index.js';

export const FAMILIES: readonly Family[] = [files, metadata, names, multiplexing];

export const CALLS: ReadonlyMap<string, CallDefinition> = new Map(
  FAMILIES.flatMap(({ calls }) => calls.map((call) => [call.name, call])),
);
