// `callbox grade --server`: submissions are found and reports are written here, and graded there.
import { randomUUID } from 'node:crypto';
import { CallboxError } from '#errors';
import {
  type Assignment,
  type Bundle,
  digestOf,
  type GradeOptions,
  type GraderBackend,
  type Submitted,
  type PlainFile,
  type SubmissionResult,
  outlineOf,
  ungraded,
} from '#grading';
import { printable } from './printable.js';
import { RemoteServer } from './remote-server.js';

const WAIT_MS = 10_000;
const CLEAN_UP_MS = 5000;
const NAME_LENGTH = 200;

const AWAIT = `mutation ($id: ID!) {
  awaitSubmission(id: $id, waitMs: ${WAIT_MS}) { waitingFor result { json } }
}`;
const FINGERPRINT = 'mutation ($image: String) { gradingFingerprint(image: $image) }';
const DELETE = 'mutation ($id: ID!) { deleteSubmission(id: $id) }';

interface Awaited {
  readonly waitingFor: string | null;
  readonly result: { readonly json: string } | null;
}

/** A line of JSON that lists the files, and then their bytes. */
function bodyOf(
  { source, files }: Bundle,
  fields: { name?: string; idempotencyKey: string },
): Blob {
  const listing = files.map(({ path, data, mode }) => ({
    path,
    size: data.length,
    mode: mode === undefined ? null : (mode & 0o777).toString(8),
  }));
  const line = JSON.stringify({ ...fields, sourceSize: source?.length, files: listing });
  const parts = [...(source ? [source] : []), ...files.map(({ data }) => data)];
  return new Blob([`${line}\n`, ...parts], { type: 'application/octet-stream' });
}

class RemoteBackend implements GraderBackend {
  readonly warnings: string[] = [];
  /** Random until the server has given its own, so that it matches no saved result. */
  fingerprint: string = randomUUID();
  private stored: Promise<string> | undefined;
  private readonly waitsTold = new Set<string>();

  constructor(
    private readonly server: RemoteServer,
    private readonly assignment: Assignment,
    private readonly bundle: Bundle,
    private readonly signal: AbortSignal,
  ) {}

  /** In a cluster another node may be able to grade, though this one cannot make the sandbox. */
  async askFingerprint(): Promise<void> {
    const { server, assignment, signal } = this;
    const fingerprint = await server.ask<string | null>(
      FINGERPRINT,
      { image: assignment.image },
      signal,
    );
    if (fingerprint === null) {
      this.warnings.push(
        'The server cannot make a sandbox of the image just now, so no saved result can be reused.',
      );
    } else {
      this.fingerprint = fingerprint;
    }
  }

  /** Gives the assignment's id. The server stores each version once, or once for each image if it has a solution. */
  store(): Promise<string> {
    return (this.stored ??= this.upload());
  }

  async grade(submitted: Submitted, { id, student }: GradeOptions): Promise<SubmissionResult> {
    // Storing it runs its solution, so that waits until a submission needs it.
    const assignmentId = await this.store();
    const outline = outlineOf(this.assignment);
    if ('status' in submitted) {
      return ungraded(outline, { id, student }, submitted);
    }

    try {
      const result = await this.gradeThere(assignmentId, id, submitted.files);
      const notes = [...submitted.notes, ...result.notes];
      return { ...result, id, ...(student && { student }), notes };
    } catch (error) {
      // One submission that is too large must not stop the class.
      if (error instanceof CallboxError && error.code === 'LIMIT_EXCEEDED') {
        return ungraded(outline, { id, student }, { status: 'error', message: error.message });
      }
      throw error;
    }
  }

  /** The assignment stays, since other runs may be using it. */
  close(): Promise<void> {
    return Promise.resolve();
  }

  private upload(): Promise<string> {
    const { server, assignment, bundle, signal, fingerprint } = this;
    const { source, files } = bundle;
    const digest = digestOf([{ path: '', data: source ?? Buffer.alloc(0) }, ...files]);
    const idempotencyKey = `callbox grade ${digest}${assignment.solution ? ` ${fingerprint}` : ''}`;
    return server.upload('assignments', bodyOf(bundle, { idempotencyKey }), signal);
  }

  private async gradeThere(
    assignmentId: string,
    name: string,
    files: readonly PlainFile[],
  ): Promise<SubmissionResult> {
    const { server, signal } = this;
    const fields = { name: printable(name.slice(0, NAME_LENGTH)), idempotencyKey: randomUUID() };
    const body = bodyOf({ source: undefined, files }, fields);
    const id = await server.upload(`assignments/${assignmentId}/submissions`, body, signal);

    try {
      for (;;) {
        const { waitingFor, result } = await server.ask<Awaited>(AWAIT, { id }, signal);
        if (result) {
          return JSON.parse(result.json) as SubmissionResult;
        }
        if (waitingFor !== null && !this.waitsTold.has(waitingFor)) {
          this.waitsTold.add(waitingFor);
          console.error(printable(`The server is waiting for ${waitingFor}.`));
        }
      }
    } finally {
      // The result is kept here. Left there too, it would only fill the tenant's quota.
      await server.ask(DELETE, { id }, AbortSignal.timeout(CLEAN_UP_MS)).catch(() => undefined);
    }
  }
}

export async function openRemoteBackend(
  address: string,
  { assignment, bundle, signal }: { assignment: Assignment; bundle: Bundle; signal: AbortSignal },
): Promise<RemoteBackend> {
  const server = new RemoteServer(address);
  const backend = new RemoteBackend(server, assignment, bundle, signal);
  await backend.askFingerprint();
  return backend;
}
