// For each kind of thing that libs/sandbox holds: what it is charged, what it really takes, and the
// longest turn of the event loop while it was made. Words on the command line pick the rows.
//
//   node --expose-gc dist/test/bench/holders.js
import { mkdtempSync, readFileSync, rmSync } from 'node:fs';
import { tmpdir } from 'node:os';
import { join } from 'node:path';
import { setTimeout as sleep } from 'node:timers/promises';
import { MemoryBudget, Reservation } from '#memory';
import { openRuntime } from '#runtimes';
import {
  type BatchReport,
  type Command,
  type CommandResult,
  Inspection,
  NO_OBSERVATION,
  type Sandbox,
  Sandboxes,
  scopeOf,
} from '#sandbox';
import { type CallDefinition, CALLS } from '#syscalls';

const MB = 1 << 20;
const REQUESTER = { tenant: { name: 'bench', quotas: undefined } };
const LEAN = { target: false, sha256: false, content: false };
const FILES = 'for d in $(seq 199); do mkdir d$d; seq -f d$d/file-%g.txt 1000 | xargs touch; done';
const LONG = { cpuMs: 600_000, wallMs: 600_000 };

const budget = new MemoryBudget(8192 * MB);
const folder = mkdtempSync(join(tmpdir(), 'callbox-holders-'));
const log = { debug() {}, info() {}, warn() {} };
const runtime = await openRuntime({ name: 'native', dataDir: folder, log });
const sandboxes = new Sandboxes({
  runtime,
  defaultImage: 'host',
  maxSandboxes: 200,
  maxQueued: 0,
  queueWaitSeconds: 1,
  log,
  memory: budget,
});

const times = <T>(count: number, make: (index: number) => T): T[] =>
  Array.from({ length: count }, (_, index) => make(index));
const shell = (box: Sandbox, line: string): Promise<CommandResult> =>
  box.commands.run({ shell: line, limits: LONG });

type Step = [name: string, args?: object];

function batch(box: Sandbox, memory: Reservation | undefined, steps: Step[]): Promise<BatchReport> {
  const calls = steps.map(([name, args = {}]) => ({
    definition: CALLS.get(name) as CallDefinition,
    args,
  }));
  return box.calls.batch(
    calls,
    { stopOnError: false, observation: NO_OBSERVATION, memory },
    NO_OBSERVATION,
  );
}

async function traced(box: Sandbox, line: string): Promise<CommandResult | undefined> {
  const limits = { ...LONG, tracedCalls: 500_000 };
  return (await box.commands.start({ shell: line, trace: true, limits }, false)).ended();
}

const COPYING = 'dd if=/dev/zero of=/dev/null bs=1 count=250000';

interface Holder {
  /** It is not measured. */
  prepare?(box: Sandbox): unknown;
  /** What it returns is kept while it is measured. */
  hold(box: Sandbox, memory: Reservation, prepared: unknown): unknown;
}

const HOLDERS: Record<string, Holder> = {
  'idle sandboxes, 100': {
    async hold() {
      for (let count = 0; count < 100; count++) {
        await sandboxes.create({}, REQUESTER);
      }
    },
  },
  'batch of 10,000 getpid': {
    hold: (box, memory) =>
      batch(
        box,
        memory,
        times(10_000, () => ['getpid']),
      ),
  },
  'batch of 10,000 stat': {
    hold: (box, memory) =>
      batch(
        box,
        memory,
        times(10_000, () => ['stat', { path: '/work' }]),
      ),
  },
  'batch of 20 writes of 4 MB': {
    prepare: () => 'x'.repeat(4_000_000),
    hold: (box, memory, data) =>
      batch(
        box,
        memory,
        times(20, () => ['write', { fd: 99, data }]),
      ),
  },
  'history and names, 10,000': {
    hold: async (box) =>
      void (await batch(
        box,
        undefined,
        times(10_000, (index) => ['getpid', { as: `name-${index}`.padEnd(64, 'x') }]),
      )),
  },
  'output, 64 MiB': {
    hold: (box, memory) =>
      box.commands.run(
        { shell: `head -c ${64 * MB} /dev/zero`, limits: { outputBytes: 64 * MB } },
        { memory },
      ),
  },
  'latest output of 1 GiB': {
    hold: async (box) =>
      (await box.commands.start({ shell: `head -c ${1024 * MB} /dev/zero` }, false)).ended(),
  },
  'unread input, 50,000 pieces': {
    prepare: (box) => box.commands.start({ shell: 'sleep 600' }, false),
    async hold(_box, _memory, command: Command) {
      for (let count = 1; count <= 50_000; count++) {
        command.sendInput(Buffer.from('x'.repeat(100)), false);
        await (count % 100 || sleep(0));
      }
    },
  },
  'trace, as kept': { hold: (box) => traced(box, COPYING) },
  'trace, as calls': {
    prepare: (box) => traced(box, COPYING),
    hold: (_box, memory, result: CommandResult) => result.readCalls(memory),
  },
  'findings of 50,000 opens': {
    prepare: (box) => traced(box, 'for i in $(seq 50000); do : </dev/null; done'),
    hold: (_box, memory, result: CommandResult) => result.readFindings(memory),
  },
  'snapshot of 200,000 files': {
    prepare: (box) => shell(box, FILES),
    hold: (box, memory) => box.tree.snapshot(scopeOf({ maxEntries: 200_000 }), LEAN, memory),
  },
  'changes of 200,000 files': {
    hold: (box, memory) =>
      box.commands.run(
        { shell: FILES, limits: LONG },
        { memory, changes: { before: LEAN, after: LEAN } },
      ),
  },
  'watch of 200,000 files': {
    prepare: (box) => shell(box, FILES),
    async hold(box) {
      const watch = box.watches.open('/work', LEAN);
      await watch.next();
      await shell(box, 'touch new');
      await watch.next();
      void watch.next();
    },
  },
  'inspection of 20,000 descriptors': {
    prepare: (box) =>
      batch(box, undefined, [
        ...times(1000, (): Step => ['dup', { fd: 1 }]),
        ...times(19, (): Step => ['fork']),
      ]),
    async hold(box, memory) {
      const processes = await new Inspection(box, memory).processes();
      return Promise.all(processes.map((each) => each.descriptors()));
    },
  },
};

async function usage(): Promise<Record<'charged' | 'held' | 'rss', number>> {
  // Long enough for a reusable scan to expire, and for freed buffers to be swept.
  for (const ms of [1100, 100, 100]) {
    await sleep(ms);
    (globalThis.gc as () => void)();
  }
  const { heapUsed, arrayBuffers, rss } = process.memoryUsage();
  return { charged: budget.all.used, held: heapUsed + arrayBuffers, rss };
}

/** By this thread's CPU time, which other programs on the machine do not lengthen. */
function watchTurns(): () => number {
  const cpuMs = (): number =>
    Number(readFileSync('/proc/thread-self/schedstat', 'utf8').split(' ')[0]) / 1e6;
  let [last, longest] = [cpuMs(), 0];
  const note = (): void => {
    const now = cpuMs();
    [last, longest] = [now, Math.max(longest, now - last)];
  };
  const timer = setInterval(note, 1);
  return () => {
    clearInterval(timer);
    note();
    return longest;
  };
}

async function measure(holder: Holder): Promise<object> {
  const box = await sandboxes.create({ limits: { memoryMb: 2048, diskMb: 512 } }, REQUESTER);
  const memory = new Reservation(budget.of('bench').keys);
  const kept = [await holder.prepare?.(box)];
  const before = await usage();
  const longestTurn = watchTurns();
  kept.push(await holder.hold(box, memory, kept[0]));
  const turnMs = Math.round(longestTurn());
  const after = await usage();

  kept.length = 0;
  memory.release();
  await Promise.all(
    sandboxes.list(REQUESTER.tenant).map(({ id }) => sandboxes.destroy(id, REQUESTER)),
  );
  const [charged, held, rss] = [
    (after.charged - before.charged) / MB,
    (after.held - before.held) / MB,
    (after.rss - before.rss) / MB,
  ];
  const round = (value: number): number => Number(value.toFixed(2));
  return {
    chargedMb: round(charged),
    heldMb: round(held),
    ratio: round(held / charged),
    rssMb: round(rss),
    turnMs,
  };
}

const words = process.argv.slice(2);
const rows: Record<string, object> = {};
try {
  const start = await usage();
  for (const [name, holder] of Object.entries(HOLDERS)) {
    if (words.length === 0 || words.some((word) => name.includes(word))) {
      rows[name] = await measure(holder);
    }
  }
  const end = await usage();
  console.table(rows);
  console.log(
    `Left at the end: ${end.charged} bytes charged, and ${((end.held - start.held) / MB).toFixed(1)} MiB held.`,
  );
} finally {
  await sandboxes.close();
  rmSync(folder, { recursive: true });
}
