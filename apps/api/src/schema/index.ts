import { buildSchema, lexicographicSortSchema, printSchema } from 'graphql';
import { CALL_TYPES } from './call-types.js';
import { catalogTypes } from './catalog-types.js';
import { CHECKPOINT_TYPES } from './checkpoint-types.js';
import { COMMAND_TYPES } from './command-types.js';
import { DESCRIPTOR_TYPES } from './descriptor-types.js';
import { EVENT_TYPES } from './event-types.js';
import { FILE_TYPES } from './file-types.js';
import { GRADING_TYPES } from './grading-types.js';
import { IMAGE_TYPES } from './image-types.js';
import { IPC_TYPES } from './ipc-types.js';
import { NODE_TYPES } from './node-types.js';
import { PREVIEW_TYPES } from './preview-types.js';
import { PROCESS_TYPES } from './process-types.js';
import { SANDBOX_TYPES } from './sandbox-types.js';
import { SOCKET_TYPES } from './socket-types.js';
import { TENANT_TYPES } from './tenant-types.js';
import { TRACE_TYPES } from './trace-types.js';
import { VALUE_TYPES } from './value-types.js';

export function typeDefinitions(): string {
  return [
    VALUE_TYPES,
    FILE_TYPES,
    SANDBOX_TYPES,
    CALL_TYPES,
    COMMAND_TYPES,
    EVENT_TYPES,
    PREVIEW_TYPES,
    TRACE_TYPES,
    PROCESS_TYPES,
    DESCRIPTOR_TYPES,
    IMAGE_TYPES,
    IPC_TYPES,
    SOCKET_TYPES,
    TENANT_TYPES,
    NODE_TYPES,
    GRADING_TYPES,
    CHECKPOINT_TYPES,
    catalogTypes([]),
  ].join('\n');
}

/** The content of schema.graphql. */
export function printedSchema(): string {
  const schema = lexicographicSortSchema(buildSchema(typeDefinitions()));
  return `# Written by \`npm run generate\`. Do not edit.\n\n${printSchema(schema)}\n`;
}
