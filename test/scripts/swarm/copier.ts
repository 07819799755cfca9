// The example assignment, and its class.
import { readdirSync, readFileSync } from 'node:fs';
import { join } from 'node:path';
import type { Callbox, SubmitOptions } from '#client';

const FOLDER = 'examples/assignments/copier';

export const SOLUTION = 'solution';
export const CLASS = readdirSync(join(FOLDER, 'submissions')).map((name) => `submissions/${name}`);

export async function storeCopier(server: Callbox): Promise<string> {
  const source = readFileSync(join(FOLDER, 'assignment.yaml'));
  return (await server.grading.storeAssignment({ source })).id;
}

export function workOf(name: string): SubmitOptions {
  return { name, files: [{ path: 'copy.c', data: readFileSync(join(FOLDER, name, 'copy.c')) }] };
}
