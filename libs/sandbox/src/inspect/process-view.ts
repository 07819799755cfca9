// One process, as a client sees it. Each part is read from /proc when it is first selected.
import {
  resource,
  signalInfo,
  type SignalInfo,
  signalsIn,
  waitStatus,
  type WaitStatus,
} from '#syscalls';
import type { Call } from '../calls/call.js';
import { asText, type Peeker } from '../helper/peeker.js';
import type { Sandbox } from '../sandbox.js';
import type { Descriptor } from './descriptor-table.js';
import { descriptorWaitedOn, type KernelCall, readKernelCall } from './kernel-call.js';
import { type Mapping, readMemoryMap } from './memory-map.js';
import { bigintIn, credentialsIn, type Ids, parseFields, type ProcessStat } from './proc.js';
import type { Wait } from './waits.js';

type ProcessState = 'IDLE' | 'BLOCKED' | 'RUNNING' | 'STOPPED' | 'ZOMBIE';

interface BlockedIn {
  readonly call: string;
  readonly fd: () => Promise<number | null>;
  readonly id: string | null;
  readonly trace: string | null;
}

interface ResourceLimit {
  readonly resource: string;
  readonly soft: bigint;
  readonly hard: bigint;
}

type SignalState = Record<'pending' | 'blocked' | 'ignored' | 'caught', string[]>;

const LIMIT_LINE = /^Max [a-z ]+? +(\d+|unlimited) +(\d+|unlimited)/gm;

/** What the views of one inspection have in common. */
interface SharedReads {
  readonly sandbox: Sandbox;
  readonly peeker: Peeker;
  stats(): Promise<ProcessStat[]>;
  descriptorsOf(pid: number): Promise<Descriptor[]>;
  waits(): Promise<Map<number, Wait[]>>;
}

export class ProcessView {
  readonly controlled: boolean;

  readonly #inspection: SharedReads;
  readonly #stat: ProcessStat;
  readonly #inFlight: Call | undefined;
  #status: Promise<Map<string, string>> | undefined;

  constructor(inspection: SharedReads, stat: ProcessStat, isControlled: boolean) {
    this.#inspection = inspection;
    this.#stat = stat;
    this.#inFlight = inspection.sandbox.dispatcher.history.inFlightIn(stat.pid);
    this.controlled = isControlled && stat.kernelState !== 'Z';
    Object.assign(this, stat);
  }

  get state(): ProcessState {
    switch (this.#stat.kernelState) {
      case 'Z':
      case 'X':
        return 'ZOMBIE';
      case 'T':
      case 't':
        return 'STOPPED';
      case 'S':
        return this.controlled && !this.#inFlight ? 'IDLE' : 'BLOCKED';
      default:
        return this.controlled && !this.#inFlight ? 'IDLE' : 'RUNNING';
    }
  }

  get exitStatus(): WaitStatus | null {
    const { abi } = this.#inspection.peeker;
    return this.state === 'ZOMBIE' ? waitStatus.decode(BigInt(this.#stat.waitStatus), abi) : null;
  }

  /** Whether one of its threads could be asleep in a call of its own. */
  get mayWait(): boolean {
    return this.state === 'BLOCKED' || this.#stat.threads > 1;
  }

  async children(): Promise<number[]> {
    const all = await this.#inspection.stats();
    return all.filter(({ ppid }) => ppid === this.#stat.pid).map(({ pid }) => pid);
  }

  async blockedIn(): Promise<BlockedIn | null> {
    const { pid } = this.#stat;
    const kernelCall = (): Promise<KernelCall | undefined> =>
      readKernelCall(this.#inspection.peeker, pid, pid);
    const fd = async (): Promise<number | null> => {
      const call = await kernelCall();
      return (call && descriptorWaitedOn(call)) ?? null;
    };
    if (this.#inFlight) {
      return { call: this.#inFlight.name, fd, id: this.#inFlight.id, trace: this.#inFlight.trace };
    }
    if (this.state !== 'BLOCKED') {
      return null;
    }
    const call = (await kernelCall())?.name;
    return call === undefined ? null : { call, fd, id: null, trace: null };
  }

  async waits(): Promise<readonly Wait[]> {
    return this.mayWait ? ((await this.#inspection.waits()).get(this.#stat.pid) ?? []) : [];
  }

  async argv(): Promise<string[]> {
    // Until it execs, its command line is that of the helper, from which it was forked.
    return this.controlled
      ? []
      : asText(await this.read('cmdline'))
          .split('\0')
          .slice(0, -1);
  }

  async uid(): Promise<Ids> {
    return credentialsIn(await this.status()).uid;
  }

  async gid(): Promise<Ids> {
    return credentialsIn(await this.status()).gid;
  }

  async groups(): Promise<readonly number[]> {
    return credentialsIn(await this.status()).groups;
  }

  async umask(): Promise<string | null> {
    return (await this.status()).get('Umask') ?? null;
  }

  cwd(): Promise<string | null> {
    return this.link('cwd');
  }

  root(): Promise<string | null> {
    return this.link('root');
  }

  async limits(): Promise<ResourceLimit[]> {
    const amount = (text: string | undefined): bigint =>
      text === 'unlimited' ? -1n : bigintIn(text);
    // The lines are in the order of the resources' numbers.
    return [...(await this.read('limits')).matchAll(LIMIT_LINE)].flatMap(
      ([, soft, hard], index) => {
        const name = resource.decode(BigInt(index), this.#inspection.peeker.abi);
        return name === null ? [] : { resource: name, soft: amount(soft), hard: amount(hard) };
      },
    );
  }

  async signalState(): Promise<SignalState> {
    const status = await this.status();
    const signals = (...lines: string[]): string[] =>
      signalsIn(
        lines.reduce((mask, line) => mask | bigintIn(status.get(line), '0x'), 0n),
        this.#inspection.peeker.abi,
      );
    return {
      pending: signals('SigPnd', 'ShdPnd'),
      blocked: signals('SigBlk'),
      ignored: signals('SigIgn'),
      caught: signals('SigCgt'),
    };
  }

  deliveries(): SignalInfo[] {
    const { sandbox, peeker } = this.#inspection;
    return sandbox.signals.of(this.#stat.pid).map((bytes) => signalInfo.read(bytes, peeker.abi));
  }

  signals(): string[] {
    return this.deliveries().flatMap(({ signal }) => signal ?? []);
  }

  memoryMap(): Promise<Mapping[]> {
    return readMemoryMap(this.#inspection.peeker, this.#stat.pid);
  }

  descriptors(): Promise<Descriptor[]> {
    return this.#inspection.descriptorsOf(this.#stat.pid);
  }

  private status(): Promise<Map<string, string>> {
    return (this.#status ??= this.read('status').then(parseFields));
  }

  private async read(name: string): Promise<string> {
    return (await this.#inspection.peeker.file(`/proc/${this.#stat.pid}/${name}`)) ?? '';
  }

  private async link(name: string): Promise<string | null> {
    const target = await this.#inspection.peeker.link(`/proc/${this.#stat.pid}/${name}`);
    return target === undefined ? null : asText(target);
  }
}
