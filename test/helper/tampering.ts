// Fuzzing by tampering. Real work runs in a real sandbox, and the frames that go one way are damaged
// as they pass. So the damage reaches parsers that random bytes would never get as far as.
import { Duplex } from 'node:stream';
import fc from 'fast-check';
import {
  downloadTar,
  readWritable,
  restoreWritable,
  Inspection,
  NO_OBSERVATION,
  readIpcObjects,
  readSockets,
  resetWork,
  Sandboxes,
  scopeOf,
  TunnelError,
  uploadFile,
} from '#sandbox';
import { CALLS } from '#syscalls';
import { FrameSplitter } from '../../libs/sandbox/src/helper/frames.js';
import { FrameWriter } from '../../libs/sandbox/src/helper/wire.js';

const REQUESTER = { tenant: { name: 'test' } };
const ALL = { target: true, sha256: true, content: true };
const FILES = [{ path: 'd/a', data: 'hello' }];
const MOST_TAR_BYTES = 1 << 20;

/** Damage may leave both sides waiting, which the server's own timeout takes a minute to end. */
const SILENCE_MS = 100;

function calls(box, ...steps) {
  const requests = steps.map(([name, args = {}]) => ({ definition: CALLS.get(name), args }));
  const observation = { ...NO_OBSERVATION, explanation: steps.length === 1 };
  return box.calls.batch(requests, { stopOnError: false, observation }, NO_OBSERVATION);
}

/** The pieces of a file of that many bytes. */
export function fileAt(path, size, more = {}) {
  const mtime = { sec: 7, nsec: 0 };
  const item = { kind: 'FILE', path, mode: 0o640, uid: 1000, gid: 1000, mtime, size, target: '' };
  return [{ item: { ...item, ...more } }, { bytes: Buffer.alloc(size, 'x') }];
}

/** A tunnel to the sandbox's first process, which has it as the descriptor "peer". */
export async function tunnelInto(box) {
  await calls(
    box,
    ['socket', { domain: 'AF_INET', type: 'SOCK_STREAM', as: 's' }],
    ['bind', { fd: 's', address: { host: '127.0.0.1', port: 8000 } }],
    ['listen', { fd: 's', backlog: 1 }],
  );
  const tunnel = await box.tunnels.connect(8000, new AbortController().signal);
  await calls(box, ['accept', { fd: 's', as: 'peer' }]);
  return tunnel;
}

/** Each also reads what is only worked out when a client asks for it. */
const WORK = {
  async calls(box) {
    const { results } = await calls(
      box,
      ['sigaction', { signal: 'SIGUSR1', handler: 'RECORD' }],
      ['stat', { path: 'd/a' }],
      ['pipe', { as: 'p' }],
      ['fork', { as: 'a' }],
      ['read', { process: 'a', fd: 'p.0', count: 4, waitMs: 0 }],
      ['kill', { pid: 'a', signal: 'SIGUSR1' }],
      ['readlink', { path: '/proc/self/cwd' }],
    );
    await box.dispatcher.catchUp();
    return results.map(({ trace }) => trace);
  },
  explanation: (box) => calls(box, ['open', { path: 'd/a/b' }]),
  snapshot: (box) => box.tree.snapshot(scopeOf({}), ALL),
  writeFiles: (box) => box.writeFiles(FILES),
  async inspection(box) {
    const processes = await new Inspection(box).processes();
    await Promise.all(processes.flatMap((each) => [each.descriptors(), each.uid(), each.limits()]));
    await Promise.all([readSockets(box.peeker), readIpcObjects(box.peeker)]);
  },
  command: (box) => box.commands.run({ argv: ['cat'], stdin: 'hello', tty: true }),
  async trace(box) {
    const faults = [{ call: 'read', path: 'd/a', errno: 'EIO' }];
    const result = await box.commands.run({
      shell: 'cat d/a; cd /',
      trace: true,
      faults,
      deny: ['chdir'],
    });
    return [result.calls.map(({ trace }) => trace), result.findings];
  },
  async stepping(box) {
    const command = await box.commands.start({ argv: ['cat', 'd/a'], stepping: true }, false);
    for (const order of [{}, { fail: 'EIO' }, { until: ['write'] }]) {
      const { made, stopped } = await command.step(order, SILENCE_MS, { grow() {} });
      [...made, ...stopped].map(({ trace, source }) => [trace, source]);
    }
  },
  async download(box) {
    let size = 0;
    for await (const bytes of await downloadTar(box, '.', {})) {
      if ((size += bytes.length) > MOST_TAR_BYTES) {
        break;
      }
    }
  },
  save: (box) =>
    readWritable(box, { known: [], pause: 'NONE' }, async ({ groups }, readNext) => {
      for (let left = groups.length; left > 0; left--) {
        await readNext(() => undefined);
      }
    }),
  restore(box) {
    const [[folder], file] = [fileAt('work', 0, { kind: 'DIRECTORY' }), fileAt('work/b', 5)];
    const chunks = [{ offset: 0, length: 5, sha256: '0'.repeat(64) }];
    const group = { step: 'COMPARE', number: 0, equalTo: 0 };
    const checkpoint = {
      known: [],
      survey: () => [[group, { ...folder, chunks: [] }, { ...file[0], chunks }]],
      noteMatch() {},
      read: () => [file],
    };
    return restoreWritable(box, checkpoint, { manner: 'BESIDE' });
  },
  async tunnel(box) {
    try {
      const tunnel = (await tunnelInto(box)).end('hello');
      await calls(
        box,
        ['write', { fd: 'peer', data: 'hi' }],
        ['shutdown', { fd: 'peer', how: 'SHUT_WR' }],
      );
      await tunnel.toArray();
    } catch (error) {
      // A visitor is told of these, and they cost nothing more.
      if (!(error instanceof TunnelError)) {
        throw error;
      }
    }
  },
  async watch(box) {
    const events = box.watches.open('d', ALL);
    await events.next();
    await box.writeFiles(FILES);
    await events.next();
    await events.return();
  },
  reset: (box) => resetWork(box, { owner: 1000, mode: 0o755, wasUsed: true }, fileAt('d/b', 5)),
  upload: (box) => uploadFile(box, 'new/b', [Buffer.from('hello')], { mode: 0o644 }),
};

const place = fc.noBias(fc.oneof(fc.nat(48), fc.nat(1 << 20)));
const damage = fc.oneof(
  fc.record({ at: place, bytes: fc.uint8Array({ minLength: 1, maxLength: 2 }) }),
  fc.record({ at: place, bytes: fc.constantFrom([0, 0, 0, 0], [255, 255, 255, 127], [1]) }),
  fc.record({ at: place, bytes: fc.constant(Array(8).fill(255)) }),
  fc.record({ cut: place }),
  fc.record({ copies: fc.constantFrom(0, 2) }),
);

/** The work, and what befalls each of its frames in turn. */
const plan = fc.record({
  work: fc.noBias(fc.constantFrom(...Object.keys(WORK))),
  damages: fc.array(fc.option(damage, { freq: 2 }), { minLength: 8, maxLength: 8 }),
});

function damaged(type, payload, { at = 0, bytes = [], cut, copies = 1 }) {
  const whole = Buffer.concat([Buffer.of(type), payload]);
  Buffer.from(bytes).copy(whole, at % whole.length);
  const kept = whole.subarray(1, cut === undefined ? undefined : 1 + (cut % whole.length));
  return Buffer.concat(Array(copies).fill(new FrameWriter(whole[0]).raw(kept).finish()));
}

class TamperedStream extends Duplex {
  damages = [];
  /** Everything that the helper has sent, and why it ended. */
  transcript = '';
  onFrame = () => undefined;

  constructor(real, victim) {
    super();
    const passOn = (to, send) =>
      new FrameSplitter((type, payload) => {
        send(damaged(type, payload, (to === victim && this.damages.shift()) || {}));
        this.onFrame();
      });
    const toServer = passOn('server', (frame) => this.push(frame));
    this.toHelper = passOn('helper', (frame) => real.write(frame));

    real.on('data', (chunk) => {
      this.transcript += chunk.toString('latin1');
      toServer.push(chunk);
    });
    real.on('error', ({ message }) => (this.transcript += message));
    real.on('close', () => this.destroy());
  }

  _read() {}

  _write(chunk, _encoding, done) {
    this.toHelper.push(chunk);
    done();
  }
}

/** `victim` is "server" or "helper". `check` gets the work's error, if any, and the transcript. */
export async function tamper(runtime, victim, numRuns, check) {
  let stream;
  const start = async (spec) => {
    const container = await runtime.start(spec);
    stream = new TamperedStream(container.stream, victim);
    return { stream, unenforced: [], environment: [], destroy: () => container.destroy() };
  };
  const log = { debug() {}, info() {}, warn() {} };
  const options = { runtime: { name: 'native', start }, defaultImage: 'host', log };
  const sandboxes = new Sandboxes({ ...options, maxSandboxes: 9 });

  const property = fc.asyncProperty(plan, async ({ work, damages }) => {
    const box = await sandboxes.create({ files: FILES }, REQUESTER);
    const silence = setTimeout(() => box.connection.lose('it fell silent'), SILENCE_MS);
    Object.assign(stream, { damages: [...damages], onFrame: () => silence.refresh() });

    const error = await WORK[work](box).then(
      () => undefined,
      (thrown) => thrown,
    );
    clearTimeout(silence);
    await sandboxes.destroy(box.id, REQUESTER);
    check(error, stream.transcript);
  });
  const { CALLBOX_TEST_FUZZ_SEED: seed = 1, CALLBOX_TEST_FUZZ_RUNS: runs = numRuns } = process.env;
  await fc.assert(property, { seed: Number(seed), numRuns: Number(runs), endOnFailure: true });
}
