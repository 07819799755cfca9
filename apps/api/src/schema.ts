import { buildSchema, lexicographicSortSchema, printSchema } from 'graphql';
import { CALL_TYPES } from './calls/calls.schema.js';
import { catalogTypes } from './calls/catalog.schema.js';
import { CHECKPOINT_TYPES } from './checkpoints/checkpoints.schema.js';
import { COMMAND_TYPES } from './commands/commands.schema.js';
import { DESCRIPTOR_TYPES } from './inspection/descriptors.schema.js';
import { EVENT_TYPES } from './sandboxes/events.schema.js';
import { FILE_TYPES } from './files/files.schema.js';
import { GRADING_TYPES } from './grading/grading.schema.js';
import { PUBLICATION_TYPES } from './grading/publications.schema.js';
import { IMAGE_TYPES } from './images/images.schema.js';
import { IPC_TYPES } from './inspection/ipc.schema.js';
import { NETWORK_TYPES } from './network/network.schema.js';
import { NODE_TYPES } from './cluster/nodes.schema.js';
import { PERSISTENCE_TYPES } from './persistence/persistence.schema.js';
import { PREVIEW_TYPES } from './previews/previews.schema.js';
import { PROCESS_TYPES } from './inspection/processes.schema.js';
import { SANDBOX_TYPES } from './sandboxes/sandboxes.schema.js';
import { SOCKET_TYPES } from './inspection/sockets.schema.js';
import { TENANT_TYPES } from './tenants/tenants.schema.js';
import { STEPPING_TYPES } from './commands/stepping.schema.js';
import { TRACE_TYPES } from './commands/traces.schema.js';
import { VALUE_TYPES } from './graphql/values.schema.js';

export function typeDefinitions(): string {
  return [
    VALUE_TYPES,
    FILE_TYPES,
    SANDBOX_TYPES,
    CALL_TYPES,
    COMMAND_TYPES,
    EVENT_TYPES,
    PERSISTENCE_TYPES,
    PREVIEW_TYPES,
    NETWORK_TYPES,
    TRACE_TYPES,
    STEPPING_TYPES,
    PROCESS_TYPES,
    DESCRIPTOR_TYPES,
    IMAGE_TYPES,
    IPC_TYPES,
    SOCKET_TYPES,
    TENANT_TYPES,
    NODE_TYPES,
    GRADING_TYPES,
    PUBLICATION_TYPES,
    CHECKPOINT_TYPES,
    catalogTypes([]),
  ].join('\n');
}

/** The content of schema.graphql. */
export function printedSchema(): string {
  const schema = lexicographicSortSchema(buildSchema(typeDefinitions()));
  return `# Written by \`npm run generate\`. Do not edit.\n\n${printSchema(schema)}\n`;
}
