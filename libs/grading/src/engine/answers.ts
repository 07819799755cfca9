// What the solution did in the tests that consult it, and how that becomes those tests' expectations.
import type { Expectation, FileExpectation } from '../assignment/expectations.js';
import type { Test } from '../assignment/schema.js';
import type { Step } from '../assignment/steps.js';

/** It is plain JSON, since the server stores it. Bytes are in base64. */
export interface Answer {
  readonly test: string;
  readonly stdout?: string | undefined;
  readonly stderr?: string | undefined;
  readonly exitCode?: number | undefined;
  readonly files?: readonly AnswerFile[] | undefined;
  /** The names of the cases that count. */
  readonly cases?: readonly string[] | undefined;
}

export type AnswerFile = Pick<FileExpectation, 'path' | 'type' | 'mode' | 'target' | 'absent'> & {
  readonly base64?: string;
};

function bytesOf(base64: string): Buffer {
  return Buffer.from(base64, 'base64');
}

function fileExpectationOf({ base64, ...file }: AnswerFile): FileExpectation {
  return { ...file, data: base64 === undefined ? undefined : { equals: bytesOf(base64) } };
}

/** The test as if its author had written the answer into it. */
export function withAnswer(test: Test, { stdout, stderr, exitCode, files, cases }: Answer): Test {
  const own = test.expect;
  const expect: Expectation = {
    ...own,
    ...(stdout !== undefined && { stdout: { ...own.stdout, equals: bytesOf(stdout) } }),
    ...(stderr !== undefined && { stderr: { ...own.stderr, equals: bytesOf(stderr) } }),
    ...(exitCode !== undefined && { exitCode }),
    ...(files && {
      files: [...(own.files ?? []), ...files.map(fileExpectationOf)],
      noOtherFiles: true,
    }),
  };
  // Steps know a program by its identity, so all of them must get the same new one.
  const main = { ...(test.steps[0] as Step & { kind: 'start' }).program, expect };
  const steps = test.steps.map((step) =>
    'program' in step && step.program?.isMain ? { ...step, program: main } : step,
  );
  return {
    ...test,
    expect,
    steps,
    cases: test.cases && cases ? { ...test.cases, names: [...cases] } : test.cases,
  };
}
