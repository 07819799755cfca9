// A grader process: it parses assignments and grades submissions, one task at a time.
import { Grader, outlineOf, parseAssignment } from '#grading';
import type { Outcome } from '#store';
import { LeaseClient } from './lease-client.js';
import {
  type Checked,
  type FromGrader,
  HEARTBEAT_MS,
  serializeError,
  type InputName,
  type InputPart,
  type Task,
  type ToGrader,
} from './messages.js';
import { encode, outcomeOf } from './outcomes.js';
import { unpack } from './packing.js';

function send(message: FromGrader, onSent?: () => void): void {
  process.send?.(message, () => onSent?.());
}

const leaseClient = new LeaseClient(send);
let grader: Grader | undefined;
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
    const outline = outlineOf(parseAssignment(unpack(bundle as Buffer)));
    return { name: outline.name, outline: encode(outline) };
  }

  grader = bundle ? new Grader(parseAssignment(unpack(bundle)), leaseClient) : grader;
  const result = await (grader as Grader).grade(
    { files: unpack(files as Buffer).files, notes: [] },
    { id: task.name, onTest: ({ status }) => send({ kind: 'tested', status }) },
  );
  return outcomeOf(result);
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
