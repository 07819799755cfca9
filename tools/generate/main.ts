// Rewrites every generated file: the ABI, the schemas, the SDKs' and the resolvers' types, and the call reference.
import { existsSync, mkdirSync, readFileSync, writeFileSync } from 'node:fs';
import { dirname } from 'node:path';
import { printedJsonSchema } from '#grading';
import { printedSchema } from '../../apps/api/src/schema.js';
import { abiFiles } from './abi-files.js';
import { clientFiles } from './client.js';
import { pythonFiles } from './python/files.js';
import { referenceFiles } from './reference.js';
import { resolverArgsFile } from './resolver-args.js';

for (const [path, content] of Object.entries({
  ...abiFiles(),
  ...referenceFiles(),
  ...clientFiles(),
  ...pythonFiles(),
  'apps/api/src/graphql/args.generated.ts': resolverArgsFile(),
  'schema.graphql': printedSchema(),
  'assignment.schema.json': printedJsonSchema(),
})) {
  // A source that is only touched would still cause a build.
  if (!existsSync(path) || readFileSync(path, 'utf8') !== content) {
    mkdirSync(dirname(path), { recursive: true });
    writeFileSync(path, content);
  }
}
