#!/usr/bin/env node
import { readFileSync } from 'node:fs';
import { createProgram } from '#program';

// GraphQL and Apollo do costly checks on every request unless this is set before they load.
process.env.NODE_ENV ??= 'production';

const manifest = readFileSync(new URL('../../../../package.json', import.meta.url), 'utf8');
await createProgram((JSON.parse(manifest) as { version: string }).version).parseAsync();
