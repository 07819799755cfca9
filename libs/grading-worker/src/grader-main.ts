// A grader process: it parses assignments and grades submissions, one task at a time.
import {
  type Answer,
  Grader,
  type Outline,
  outlineOf,
  parseAssignment,
  visiblePart,
} from '#grading';
import type { Outcome } from '#store';
import { attemptOutcomeOf } from './feedback.js';
import { LeaseClient } from './lease-client.js';
import {
  type Checked,
  type FromGrader,
  HEARTBEAT_MS,
  type InputName,
  type InputPart,
  serializeError,
  type Task,
  type ToGrader,
} from './messages.js';
import { decode, encode, outcomeOf, type StoredOutline } from './outcomes.js';
import { unpack } from './packing.js';

function send(message: FromGrader, onSent?: () => void): void {
  process.send?.(message, () => onSent?.());
}

const leaseClient = new LeaseClient(send);
/** For the assignment of the last `grade`. */
let loaded: { readonly grader: Grader; readonly outline: Outline } | undefined;
let inputs: Partial<Record<InputName, Buffer>> = {};

function receive({ input, size, offset, bytes }: InputPart): void {
  if (offset === 0) {
    inputs[input] = Buffer.allocUnsafe(size);
  }
  bytes.copy(inputs[input] as Buffer, offset);
}

async function perform(task: Task): Promise<Checked | Outcome> {
  const { bundle, files } = inputs;
  inputs = {};
  if (task.kind === 'check') {
    const assignment = parseAssignment(unpack(bundle as Buffer));
    const { name, required } = assignment;
    const answers = await new Grader(assignment, leaseClient).runSolution();
    return {
      name,
      outline: encode<StoredOutline>({ ...outlineOf(assignment), required }),
      answers: answers.length > 0 ? encode(answers) : Buffer.alloc(0),
    };
  }

  if (bundle) {
    const stored = unpack(bundle);
    const whole = parseAssignment(stored);
    const answers = stored.answers.length > 0 ? decode<Answer[]>(stored.answers) : undefined;
    const assignment = task.isAttempt ? visiblePart(whole) : whole;
    loaded = {
      grader: new Grader(assignment, leaseClient, answers),
      outline: outlineOf(assignment),
    };
  }
  const { grader, outline } = loaded as NonNullable<typeof loaded>;
  const result = await grader.grade(
    { files: unpack(files as Buffer).files, notes: [] },
    { id: task.name, onTest: ({ status }) => send({ kind: 'tested', status }) },
  );
  return task.isAttempt ? attemptOutcomeOf(outline, result) : outcomeOf(result);
}

// A terminal's Ctrl-C reaches this process too, but it is for the server to end it.
for (const signal of ['SIGINT', 'SIGTERM', 'SIGHUP']) {
  process.on(signal, () => undefined);
}
process.on('disconnect', () => process.exit(0));

process.on('message', (message: ToGrader) => {
  if ('sandbox' in message) {
    leaseClient.receive(message);
    return;
  }
  if (message.kind === 'part') {
    receive(message);
    return;
  }
  perform(message).then(
    (value) => send({ kind: 'done', value }),
    (error: unknown) => send({ kind: 'failed', error: serializeError(error) }),
  );
});

send({ kind: 'alive' });
// It must not keep alive a process whose server died before the listener above was there.
setInterval(() => send({ kind: 'alive' }), HEARTBEAT_MS).unref();
