// An assignment on the instructor's own machine.
import { existsSync, readdirSync, readFileSync, statSync } from 'node:fs';
import { dirname, join, posix, resolve } from 'node:path';
import { badInput, CallboxError, messageOf } from '#errors';
import type { PlainFile } from '../submission.js';
import { OSTEP_FOLDER } from './ostep-folder.js';
import { type Bundle, MAX_SOURCE_BYTES, parseOstep, parseSource } from './parse.js';
import type { Assignment } from './schema.js';
import type { AssignmentFiles } from './values.js';

const MAX_BYTES = 128 << 20;
const MAX_FILES = 10_000;
const MAX_DEPTH = 32;
const USUAL_NAMES = ['assignment.yaml', 'assignment.yml'];

/** Remembers what was asked for, which is then all that the assignment consists of. */
class Recorder implements AssignmentFiles {
  readonly files = new Map<string, PlainFile>();

  private bytes = 0;

  constructor(private readonly locationOf: (path: string) => string) {}

  find(path: string): PlainFile[] {
    if (!existsSync(this.locationOf(path))) {
      throw new Error(`There is no file "${path}" beside the assignment.`);
    }
    const found = this.walk(path, '');
    if (found.length === 0) {
      throw new Error(`"${path}" holds no file.`);
    }
    return found;
  }

  private walk(top: string, below: string): PlainFile[] {
    const path = posix.join(top, below);
    const location = this.locationOf(path);
    const status = statSync(location);
    if (status.isDirectory() && below.split('/').length <= MAX_DEPTH) {
      const names = readdirSync(location).filter((name) => name !== '.git' && name !== '.DS_Store');
      return names.sort().flatMap((name) => this.walk(top, below ? `${below}/${name}` : name));
    }
    if (!status.isFile()) {
      throw new Error(
        `"${path}" is not a regular file, or lies more than ${MAX_DEPTH} folders deep.`,
      );
    }

    if (!this.files.has(path)) {
      this.bytes += status.size;
      if (this.bytes > MAX_BYTES || this.files.size === MAX_FILES) {
        throw new Error(`An assignment may have ${MAX_FILES} files, of ${MAX_BYTES} bytes in all.`);
      }
      this.files.set(path, { path, data: readFileSync(location), mode: status.mode & 0o777 });
    }
    return [{ ...(this.files.get(path) as PlainFile), path: below }];
  }
}

function load(path: string): {
  source: Buffer | undefined;
  recorder: Recorder;
  assignment: Assignment;
} {
  const status = statSync(path);
  if (!status.isDirectory()) {
    const source =
      status.size > MAX_SOURCE_BYTES ? Buffer.alloc(MAX_SOURCE_BYTES + 1) : readFileSync(path);
    const recorder = new Recorder((each) => resolve(dirname(path), each));
    return { source, recorder, assignment: parseSource(source, recorder, path) };
  }

  const file = USUAL_NAMES.map((name) => join(path, name)).find(existsSync);
  const folder = [path, join(path, OSTEP_FOLDER)].find((each) => existsSync(join(each, '1.run')));
  if (file !== undefined) {
    return load(file);
  }
  if (folder === undefined) {
    throw badInput(
      `The folder ${path} has neither assignment.yaml nor OSTEP's 1.run or tests/1.run.`,
    );
  }
  const recorder = new Recorder((each) => join(folder, each.slice(OSTEP_FOLDER.length)));
  return { source: undefined, recorder, assignment: parseOstep(recorder) };
}

/** `path` is a YAML file, a folder that has assignment.yaml, or a folder of OSTEP's tests. */
export function readAssignment(path: string): { assignment: Assignment; bundle: Bundle } {
  try {
    const { source, recorder, assignment } = load(path);
    return { assignment, bundle: { source, files: [...recorder.files.values()] } };
  } catch (error) {
    throw error instanceof CallboxError
      ? error
      : badInput(`The assignment ${path} cannot be read: ${messageOf(error)}`);
  }
}
