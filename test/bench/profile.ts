// Who spends the CPU time of each kind of work. It needs a machine with nothing else to do.
import { readdirSync, readFileSync } from 'node:fs';
import { ONE_CALL } from './cases.js';
import { Client, EMPTY } from './client.js';
import { cpuMsOfThread, timeEach, type Work } from './measure.js';
import { bubblewrap } from './starts.js';

/** Of /proc/stat. */
const TICK_MS = 10;
const WRAPS_AT_A_TIME = 100;
const SPENDERS = ['client', 'server', 'launcher', 'the rest'];

function cpuMsOf(pid: number): number {
  return readdirSync(`/proc/${pid}/task`).reduce((sum, tid) => sum + cpuMsOfThread(pid, tid), 0);
}

function cpuMsOfMachine(): number {
  const [user = 0, nice = 0, system = 0, , , hard = 0, soft = 0] =
    readFileSync('/proc/stat', 'utf8').match(/\d+/g)?.map(Number) ?? [];
  return TICK_MS * (user + nice + system + hard + soft);
}

/** The clock, and then the CPU time of each of SPENDERS. */
function reading(server: number): number[] {
  const launcher = parseInt(readFileSync(`/proc/${server}/task/${server}/children`, 'utf8'));
  const named = [process.pid, server, launcher].map(cpuMsOf);
  return [performance.now(), ...named, named.reduce((rest, ms) => rest - ms, cpuMsOfMachine())];
}

/** A table of its own, of means. */
export async function profile({ server }: Client): Promise<string> {
  const client = new Client(server, 'fetch');
  const id = await client.create();
  const kinds: [name: string, work: Work, count: number, each?: number][] = [
    ['an empty request', () => client.send(EMPTY), 20_000],
    ['one call', () => client.call(id, ONE_CALL), 20_000],
    ['`true`', () => client.runTrue(id), 2000],
    ['a whole life', () => client.live(), 1000],
    ['bubblewrap running `true`', () => bubblewrap(WRAPS_AT_A_TIME), 10, WRAPS_AT_A_TIME],
  ];

  const lines = [
    `| ms for each | clock | ${SPENDERS.join(' | ')} |`,
    `| --- | --- |${' --- |'.repeat(SPENDERS.length)}`,
  ];
  for (const [name, work, count, each = 1] of kinds) {
    await timeEach(work, count / 2);
    const before = reading(server.process.pid ?? 0);
    await timeEach(work, count);
    const spent = reading(server.process.pid ?? 0).map((ms, at) => ms - (before[at] ?? NaN));
    const cells = spent.map((ms) => Math.max(0, ms / count / each).toFixed(2));
    lines.push(`| ${[name, ...cells].join(' | ')} |`);
  }
  return lines.join('\n');
}
