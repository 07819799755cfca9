// The helper in a real container, as we ship it and again under AddressSanitizer and UBSan. A
// sanitizer's report ends the helper, which fails the test with that report as the reason.
import { createHash, randomBytes } from 'node:crypto';
import { once } from 'node:events';
import { mkdtempSync, rmSync } from 'node:fs';
import { tmpdir } from 'node:os';
import { join } from 'node:path';
import { afterAll, beforeAll, describe, expect, jest, test } from '@jest/globals';
import fc from 'fast-check';
import { Checkpoints } from '#checkpoints';
import { CallboxError } from '#errors';
import { openRuntime, programPath } from '#runtimes';
import {
  COMMANDS,
  containerLimits,
  downloadTar,
  uploadTar,
  NO_OBSERVATION,
  resetWork,
  resolveLimits,
  Sandboxes,
  scopeOf,
} from '#sandbox';
import { ADMINISTRATOR, Store, withoutQuota } from '#store';
import { CALLS } from '#syscalls';
import { LEAN } from '../../libs/sandbox/src/files/scan.js';
import { Notice, Request } from '../../libs/sandbox/src/helper/protocol.js';
import { FrameWriter } from '../../libs/sandbox/src/helper/wire.js';
import { compileC, sourcesOf } from '../../tools/compile-c.js';
import { has } from '../support/prerequisites.js';
import { damagedPrograms } from './damaged-programs.js';
import { fileAt, tamper, tunnelInto } from './tampering.js';

const COMPILE_TIMEOUT_MS = 240_000;
const REQUESTER = { tenant: { name: 'test', quotas: undefined } };

const folder = mkdtempSync(join(tmpdir(), 'callbox-helper-'));
const log = { debug() {}, info() {}, warn() {} };
const ALL = { target: true, sha256: true, content: true };

const store = await Store.open({ dataDir: folder });
const checkpoints = new Checkpoints(store.checkpoints, log);
const ASKER = { tenant: withoutQuota(ADMINISTRATOR), signal: new AbortController().signal };

afterAll(async () => {
  await store.close();
  rmSync(folder, { recursive: true });
});

function sanitized() {
  const output = join(folder, 'helper');
  const flags = [
    '-O1',
    '-g',
    '-no-pie',
    '-fsanitize=address,undefined',
    '-fno-sanitize-recover=all',
  ];
  compileC({ sources: [...sourcesOf('helper'), 'test/helper/sanitizer-options.c'], output, flags });
  return output;
}

/** Each step is a call's name and its arguments. */
async function run(box, steps, observation = NO_OBSERVATION) {
  const requests = steps.map(([name, args = {}]) => ({ definition: CALLS.get(name), args }));
  return (await box.calls.batch(requests, { stopOnError: false, observation }, NO_OBSERVATION))
    .results;
}

const builds = [
  ['as shipped', () => programPath('helper')],
  ...(has('sanitizers') ? [['under sanitizers', sanitized]] : []),
];

describe.each(builds)('the helper %s', (_, build) => {
  let runtime;
  let sandboxes;

  beforeAll(async () => {
    runtime = await openRuntime({ name: 'native', dataDir: folder, log, helperPath: build() });
    sandboxes = new Sandboxes({ runtime, defaultImage: 'host', maxSandboxes: 99, log });
  }, COMPILE_TIMEOUT_MS);
  afterAll(() => sandboxes.close());

  test('carries the largest input and output, and small ones after them', async () => {
    const data = 'x'.repeat(4 << 20);
    const results = await run(await sandboxes.create({}, REQUESTER), [
      ['open', { path: 'a', flags: ['O_RDWR', 'O_CREAT'], as: 'f' }],
      ['write', { fd: 'f', data }],
      ['pread', { fd: 'f', count: data.length, offset: 0 }],
      ['preadv', { fd: 'f', counts: [1, 0, 2], offset: 0 }],
    ]);

    expect(results.map(({ ret }) => Number(ret))).toEqual([3, data.length, data.length, 3]);
    expect(results[2].data.text === data).toBe(true);
  });

  test('follows processes that fork, block, take signals, exec and end', async () => {
    const box = await sandboxes.create({}, REQUESTER);
    const results = await run(box, [
      ['sigaction', { signal: 'SIGUSR1', handler: 'RECORD' }],
      ['pipe', { as: 'p' }],
      ['fork', { as: 'a' }],
      ['fork', { as: 'b' }],
      ['read', { process: 'a', fd: 'p.0', count: 1, waitMs: 0 }],
      ['kill', { pid: 'a', signal: 'SIGUSR1' }],
      ['execve', { process: 'a', path: '/bin/echo', argv: ['echo', 'hello'] }],
      ['_exit', { process: 'b', status: 7 }],
      ['waitpid', { pid: 'a' }],
      ['waitpid', { pid: 'b' }],
    ]);
    await box.dispatcher.catchUp();

    expect(results.slice(4, 8).map(({ state }) => state)).toEqual([
      'BLOCKED',
      'RETURNED',
      'REPLACED',
      'ENDED',
    ]);
    expect((await box.calls.awaitCall(results[4].id, 0, NO_OBSERVATION)).errno).toBe('EINTR');
    expect(results[9].status.exitCode).toBe(7);
    expect(box.signals.of(results[4].pid)).toHaveLength(1);
    expect(box.output.stdout.data.text).toBe('hello\n');
  });

  test('runs commands, with input, a terminal, limits, a trace and faults', async () => {
    const { commands } = await sandboxes.create({}, REQUESTER);
    const stdin = 'z'.repeat(2 << 20);
    const faults = [
      { call: 'write', fd: 1, maxBytes: 1 },
      { call: 'open', path: 'a', errno: 'EIO' },
    ];

    expect((await commands.run({ argv: ['cat'], stdin })).stdout.size).toBe(stdin.length);
    expect((await commands.run({ argv: ['tty'], tty: true })).verdict).toBe('OK');
    expect(
      (await commands.run({ shell: 'yes >/dev/null & yes >/dev/null', limits: { cpuMs: 100 } }))
        .verdict,
    ).toBe('CPU_LIMIT');
    expect((await commands.run({ argv: ['mkdir', 'b'], deny: ['mkdir'] })).verdict).toBe(
      'DENIED_CALL',
    );

    const traced = await commands.run({
      shell: 'ls / | wc -l >&2; echo hello; cat a',
      trace: true,
      faults,
    });
    expect([traced.stdout.text, traced.exitCode]).toEqual(['hello\n', 1]);
    expect(traced.stderr.text).toMatch(/Input\/output error/);
    expect(traced.calls.map(({ trace }) => trace)).toContain(
      'write(1, "hello\\n", 6) = 1 (INJECTED)',
    );
  });

  test('steps through a pipeline, with a failed call and a run to the end', async () => {
    const { commands } = await sandboxes.create({}, REQUESTER);
    const input = { shell: '/bin/echo hello | cat', stepping: true, spareShell: true };
    const command = await commands.start(input, false);
    const step = (order) => command.step(order, 50_000, { grow() {} });

    const { stopped } = await step({ until: ['write'] });
    const { tid } = stopped.find(({ call }) => call === 'write');
    const { made, result } = await step({ tid, fail: 'EIO', until: [] });
    expect(made.filter(({ injected }) => injected)).toMatchObject([{ tid, errno: 'EIO' }]);
    expect(result.stderr.text).toMatch(/echo: write error: Input\/output error/);
  });

  test('traces programs with damaged headers, unwind tables and debug information', async () => {
    const files = damagedPrograms(40, Number(process.env.CALLBOX_TEST_FUZZ_SEED ?? 1));
    const { commands } = await sandboxes.create({ files }, REQUESTER);
    const result = await commands.run({ shell: 'for p in p*; do ./$p || exit; done', trace: true });
    const calls = result.calls.filter(
      ({ call, pid }) => call === 'getppid' && pid !== result.calls[0].pid,
    );
    await result.locate(calls);

    expect([result.verdict, calls.length]).toEqual(['OK', files.length]);
    expect(calls[0].source).toMatchObject({ line: 3, function: 'inner' });
    expect(calls.map(({ source }) => source)).toContain(null);
  });

  test('packs and unpacks a tree, and undoes one that does not fit', async () => {
    const from = await sandboxes.create({}, REQUESTER);
    const to = await sandboxes.create({ files: [{ path: 'b/d', data: '' }] }, REQUESTER);
    await from.commands.run({
      shell: 'mkdir -p d/e; seq 99999 >d/e/a; ln d/e/a b; ln -s b c; mkfifo f',
    });
    const copyTo = async (path) =>
      uploadTar(to, path, await downloadTar(from, '.', {}), { keepsOwners: false });

    await expect(copyTo('b')).rejects.toThrow(/ENOTDIR/);
    expect((await copyTo('new/a')).files).toBe(6);
    expect((await to.commands.run({ shell: 'ls -A . b; wc -l <new/a/c' })).stdout.text).toBe(
      '.:\nb\nnew\n\nb:\nd\n99999\n',
    );
  });

  test('saves a tree that is being renamed, and restores it on a disk that is being filled', async () => {
    const box = await sandboxes.create({ limits: { diskMb: 4 } }, REQUESTER);
    const outputOf = async (shell) => (await box.commands.run({ shell })).stdout.text;
    await outputOf(
      'mkdir -p d/e; seq 400000 >d/e/a; ln d/e/a b; ln -s b c; mkfifo f; touch $(seq 200)',
    );
    await outputOf('until [ -e stop ]; do mv d z; mv z d; done &');
    const { id, files } = await checkpoints.save(ASKER, box, null);
    expect(files).toBe(206);

    await outputOf('touch stop 7; seq 400001 >b; while :; do cat /dev/zero >>hog; done 2>&- &');
    await checkpoints.restore(ASKER, box, id);
    expect(await outputOf('wc -l <c; stat -c %h b')).toBe('400000\n2\n');
    await sandboxes.destroy(box.id, REQUESTER);
  });

  (has('root') ? test : test.skip)(
    'resets /work, the same for a few bytes and for many, unless a guest is left',
    async () => {
      const box = await sandboxes.create({ uid: 0, gid: 0 }, REQUESTER);
      // The netlink socket that set up its loopback is freed a moment after it was closed.
      await box.commands.run({
        shell: "until grep -q 'used 0' /proc/net/sockstat; do sleep 0.01; done",
      });
      const reset = (pieces) => resetWork(box, { owner: 1000, mode: 0o750, wasUsed: true }, pieces);
      const shell =
        'find /work /tmp -mindepth 1 -printf "%p %y %m %U %Ts\\n" | sort; stat -c %a.%u .; wc -c <l; touch /tmp/x d/y';

      for (const size of [5, 2 << 20, 0]) {
        await reset([
          ...fileAt('d', 0, { kind: 'DIRECTORY', mode: 0o700 }),
          ...fileAt('l', 0, { kind: 'SYMLINK', target: 'd/a' }),
          ...fileAt('d/a', size),
          { hole: 10 },
        ]);
        expect((await box.commands.run({ shell })).stdout.text).toBe(
          `/work/d d 700 1000 7\n/work/d/a f 640 1000 7\n/work/l l 777 1000 7\n750.1000\n${size + 10}\n`,
        );
      }

      const link = fileAt('l', 0, { kind: 'SYMLINK', target: '/tmp' });
      await expect(reset([...link, ...fileAt('l/a', 1)])).rejects.toThrow(/work\/l\/a.*ENOTDIR/);

      await box.commands.run({ shell: 'touch kept; sleep 60 &' });
      await expect(reset([])).rejects.toThrow(/EBUSY/);
      expect((await box.commands.run({ shell: 'ls kept /tmp/*' })).stdout.text).toBe('kept\n');
    },
  );

  test('writes, scans and hashes a wide and deep tree', async () => {
    const sizes = [0, 55, 56, 64, 16_383, 16_384, 16_385, 2 << 20];
    const files = [
      ...sizes.map((size, index) => ({ path: `hash/${index}`, data: 'y'.repeat(size) })),
      ...Array.from({ length: 3000 }, (_, index) => ({
        path: `wide/${'n'.repeat(200)}${index}`,
        data: '',
      })),
      { path: `${'d/'.repeat(2500)}leaf`, data: 'deep' },
    ];
    const box = await sandboxes.create({ files }, REQUESTER);
    const [{ errno }] = await run(box, [['symlink', { target: 'loop', path: 'loop' }]], {
      ...NO_OBSERVATION,
      changes: { before: ALL, after: ALL },
    });

    const { entries, truncated } = await box.tree.snapshot(scopeOf({}), ALL);
    expect([errno, truncated, entries.length]).toEqual([null, false, files.length + 2 + 2500 + 1]);
    expect(
      [...entries].filter(({ path }) => path.startsWith('/work/hash/')).map(({ sha256 }) => sha256),
    ).toEqual(sizes.map((size) => createHash('sha256').update('y'.repeat(size)).digest('hex')));
    expect(
      (await box.tree.snapshot(scopeOf({ path: 'wide', maxEntries: 10 }), ALL)).truncated,
    ).toBe(true);
  });

  test("gives a command's result, though another's output needs its room in the same read", async () => {
    const box = await sandboxes.create({}, REQUESTER);
    const start = (command) => box.commands.start(command, false);
    const first = box.commands.run({ shell: 'until [ -e go ]; do sleep 0.05; done' });
    for (let count = 1; count < COMMANDS.kept; count++) {
      await (await start({ argv: ['true'] })).ended();
    }
    await start({ shell: 'sleep 0.1; touch go; sleep 0.3; echo room' });
    Atomics.wait(new Int32Array(new SharedArrayBuffer(4)), 0, 0, 900);

    expect((await first).verdict).toBe('OK');
  });

  test('tunnels more than its windows hold, while another tunnel is refused', async () => {
    const box = await sandboxes.create({}, REQUESTER);
    const tunnel = await tunnelInto(box);
    const sent = randomBytes(4 << 20);
    tunnel.end(sent);
    await expect(box.tunnels.connect(1, new AbortController().signal)).rejects.toMatchObject({
      errno: 'ECONNREFUSED',
    });

    await run(box, [
      ['dup2', { oldFd: 'peer', newFd: 0 }],
      ['dup2', { oldFd: 'peer', newFd: 1 }],
      ['execve', { path: '/bin/cat', argv: ['cat'] }],
    ]);
    expect(Buffer.concat(await tunnel.toArray()).equals(sent)).toBe(true);
  });

  test('scans for a subscriber only when it asks and a file has changed', async () => {
    const box = await sandboxes.create({}, REQUESTER);
    const scans = jest.spyOn(box.watches, 'scanFiles');
    const [stalled, eager] = [box.watches.open('a', LEAN), box.watches.open('a', LEAN)];
    const pathsOf = ({ value }) => value.changes.map(({ path }) => path);
    await Promise.all([stalled.next(), eager.next()]);
    expect((await scans.mock.results[0].value).isWatched).toBe(true);

    for (const path of ['/work/a', '/work/a/b', '/work/a/b/c']) {
      await run(box, [['mkdir', { path }]]);
      expect(pathsOf(await eager.next())).toEqual([path]);
    }
    expect(scans).toHaveBeenCalledTimes(5);
    expect(pathsOf(await stalled.next())).toEqual(['/work/a', '/work/a/b', '/work/a/b/c']);

    const holdsInotify = async () => {
      const fds = Array.from({ length: 32 }, (_, fd) => box.peeker.link(`/proc/1/fd/${fd}`));
      return (await Promise.all(fds)).includes('anon_inode:inotify');
    };
    await stalled.return();
    expect(await holdsInotify()).toBe(true);
    await eager.return();
    expect(await holdsInotify()).toBe(false);
  });

  test('reads what an explanation needs', async () => {
    const box = await sandboxes.create({}, REQUESTER);
    const steps = [
      ['symlink', { target: 'gone', path: 'link' }],
      ['open', { path: 'link/a' }],
      ['write', { fd: 0, data: 'x' }],
    ];
    const results = await run(box, steps, { ...NO_OBSERVATION, explanation: true });

    expect(results[1].explanation).toContain('there is no "/work/gone"');
    expect(results[2].explanation).toContain('reading only');
    expect(
      await box.peeker.compare({ pid: box.firstPid, fd: 1 }, { pid: box.firstPid, fd: 1 }),
    ).toBe(0);
  });

  if (build === sanitized) {
    test('and its keepers take damaged requests and notices without a fault in memory', async () => {
      let refusals = 0;
      await tamper(runtime, 'helper', 60, (_error, transcript) => {
        expect(transcript).not.toMatch(/Sanitizer|runtime error|The helper was killed/);
        refusals += Number(transcript.includes('callbox helper: '));
      });
      expect(refusals).toBeGreaterThan(0);
    });
  } else {
    test("has a trace cut at what the sandbox's commands may keep together", async () => {
      const { commands } = await sandboxes.create({ limits: { memoryMb: 128 } }, REQUESTER);
      const size = (64 << 20) - (256 << 10);
      const shell = `head -c ${size} /dev/zero; head -c ${size} /dev/zero >&2; read _`;
      const hoarder = await commands.start({ shell, limits: { outputBytes: size } }, false);
      while (hoarder.output.end < 2 * size) {
        await new Promise((resolve) => hoarder.onProgress(resolve));
      }

      const argv = ['dd', 'if=/dev/zero', 'of=/dev/null', 'bs=1', 'count=3000'];
      const result = await commands.run({ argv, trace: true });
      expect([result.verdict, result.callsTruncated]).toEqual(['OK', true]);
      expect(result.calls.length).toBeGreaterThan(100);
    });

    test('costs only its own sandbox when what it sends is damaged', async () => {
      const bystander = await sandboxes.create({}, REQUESTER);
      const codes = new Set();
      await tamper(runtime, 'server', 150, (error) => {
        if (error && !(error instanceof CallboxError)) {
          throw error;
        }
        codes.add(error?.code);
      });

      expect([...codes]).toEqual(expect.arrayContaining([undefined, 'SANDBOX_LOST']));
      expect((await bystander.commands.run({ argv: ['true'] })).verdict).toBe('OK');
    });
  }

  test('answers a malformed request, or exits with its reason, and never crashes', async () => {
    const small = fc.nat(40).map((number) => Buffer.of(number, 0, 0, 0));
    const piece = fc.oneof(
      small,
      small,
      fc.uint8Array({ maxLength: 9 }),
      fc.constant(Buffer.alloc(9)),
    );
    const request = fc.tuple(
      fc.constantFrom(0, 99, ...Object.values(Request), Notice.CONNECT, Notice.SEND),
      fc.array(piece, { maxLength: 16, size: 'max' }),
    );

    const check = async ([type, pieces]) => {
      const id = `fuzz${process.pid}n${++count}`;
      const container = await runtime.start({
        id,
        image: 'host',
        limits: containerLimits(resolveLimits({})),
      });
      const frame = new FrameWriter(type);
      Buffer.concat(pieces).forEach((byte) => frame.u8(byte));

      // A frame that is too long follows, so that a helper which took the first still ends.
      container.stream.resume().write(Buffer.concat([frame.finish(), Buffer.alloc(4, 0xff)]));
      const [{ message }] = await once(container.stream, 'error');
      await container.destroy();
      expect(message).toMatch(/callbox helper: an? [a-z' ]+$/);
    };
    let count = 0;
    await fc.assert(fc.asyncProperty(request, check), { seed: 1, numRuns: 120 });
  });
});
