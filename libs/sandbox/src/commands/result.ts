// Decides a command's verdict from what the helper reported about its end.
import type { Holder } from '#memory';
import { type Data, errnoMessage, quotePath } from '#syscalls';
import type { JobEnding } from '../helper/jobs.js';
import type { FindingsTracker } from '../tracing/findings-tracker.js';
import type { Finding, Findings } from '../tracing/findings.js';
import type { FaultReport, Trace } from '../tracing/trace.js';
import type { TracedCall } from '../tracing/traced-call.js';
import type { KeeperReport, StartFailure } from './keeper-report.js';
import type { ChangeTracker } from './change-tracker.js';
import type { CommandOutput } from './output.js';
import type { CommandSpec } from './spec.js';

/** What a shell exits with when SIGSYS has ended the program that it ran. */
const SIGSYS_STATUS = 159;
/** What a shell or make then prints, whatever its own status is. */
const SIGSYS_REPORT = 'Bad system call';

const SIGSYS_CAUSE =
  'A sandbox runs only 64-bit programs, and ends a 32-bit one with SIGSYS ("Bad system call"). Build it for 64 bits, without -m32.';

export type Verdict =
  | 'OK'
  | 'NONZERO_EXIT'
  | 'SIGNALED'
  | 'CPU_LIMIT'
  | 'WALL_LIMIT'
  | 'MEMORY_LIMIT'
  | 'OUTPUT_LIMIT'
  | 'DENIED_CALL'
  | 'NOT_STARTED';

export interface Usage {
  readonly cpuMs: number;
  readonly wallMs: number;
  readonly maxRssKb: number;
}

/** Looks up the `source` of a command's calls, which is null until then. */
export type Locate = (calls: readonly TracedCall[], holder?: Holder) => Promise<void>;

export interface Facts {
  readonly spec: CommandSpec;
  readonly report: KeeperReport;
  readonly ending: JobEnding;
  readonly output: CommandOutput;
  /** As the server saw it, for when the keeper could not say. */
  readonly elapsedMs: number;
  readonly memoryMb: number;
  /** A sentence for each attempt to reach outside that went wrong while it ran. */
  readonly networkProblems: readonly string[];
}

function whyNotStarted(
  { stage, errno }: StartFailure,
  { argv, folder, identity }: CommandSpec,
): string {
  const cause = `${errnoMessage(errno)} (${errno})`;
  switch (stage) {
    case 'EXEC':
      return `${quotePath(Buffer.from(argv[0] ?? ''))} could not be run: ${cause}.`;
    case 'FOLDER':
      return `The folder ${quotePath(Buffer.from(folder, 'latin1'))} could not be entered: ${cause}.`;
    case 'IDENTITY':
      return `It could not take uid ${identity.uid} and gid ${identity.gid}: ${cause}.`;
    case 'PREPARE':
      return `The sandbox had no room for its processes, pipes or terminal: ${cause}.`;
  }
}

/**
 * Whether the command exceeded the memory limit and exited between two measurements. The kernel's
 * peak RSS shows that, but also includes mapped files, which do not count against the limit. Those
 * cause few page faults for their size, so the fault count tells the two cases apart.
 */
function exceededBetweenSamples({ report: { exit }, ending, memoryMb }: Facts): boolean {
  const takenKb = exit ? Math.min(exit.maxRssKb - ending.largestMappedKb, exit.faultedKb) : 0;
  return ending.isMeasured && takenKb > 1024 * memoryMb;
}

/** Whether SIGSYS ended the command or, going by its status or output, one of its children. */
function metSigsys({ report: { exit }, output, spec }: Facts): boolean {
  // A terminal has both outputs as one.
  const errors = output.dataOf(!spec.terminal).bytes;
  return (
    exit?.status.signal === 'SIGSYS' ||
    exit?.status.exitCode === SIGSYS_STATUS ||
    errors.includes(SIGSYS_REPORT)
  );
}

function hintFor(verdict: Verdict, facts: Facts): string | undefined {
  if (metSigsys(facts)) {
    return SIGSYS_CAUSE;
  }
  const problems = verdict === 'OK' || verdict === 'NOT_STARTED' ? [] : facts.networkProblems;
  return problems.length > 0 ? `While it ran, ${problems.join(' ')}` : undefined;
}

function judge(facts: Facts, usage: Usage): readonly [Verdict, string] {
  const { spec, report, ending, output } = facts;
  const { cpuMs, wallMs, outputBytes } = spec.limits;
  const denied = report.trace.denied;

  if (report.failure) {
    return ['NOT_STARTED', whyNotStarted(report.failure, spec)];
  }
  if (denied) {
    const name = spec.tracing?.denied[denied.rule] ?? denied.call.call;
    return [
      'DENIED_CALL',
      `It was stopped at ${denied.call.trace.replace(/ = \?$/, '')}, because ${name} is denied.`,
    ];
  }
  if (output.isCut) {
    const isOwnLimit = [false, true].some((each) => output.sizeOf(each) === outputBytes);
    const limit = isOwnLimit
      ? `${outputBytes} bytes to one stream`
      : "what the sandbox's commands may keep together";
    return ['OUTPUT_LIMIT', `It wrote more than ${limit}.`];
  }
  if (ending.memoryKills > 0) {
    return [
      'MEMORY_LIMIT',
      `The sandbox ran out of its ${facts.memoryMb} MiB, and one of this command's processes was killed.`,
    ];
  }
  if (exceededBetweenSamples(facts)) {
    return ['MEMORY_LIMIT', `It took more than the sandbox's ${facts.memoryMb} MiB.`];
  }
  if (ending.reason !== 'WALL' && usage.cpuMs >= cpuMs) {
    return ['CPU_LIMIT', `It used more than ${cpuMs} ms of CPU time.`];
  }
  if (ending.reason === 'WALL' || usage.wallMs >= wallMs) {
    return ['WALL_LIMIT', `It ran for more than ${wallMs} ms.`];
  }
  if (!report.exit) {
    return ['SIGNALED', 'It was killed, because the process that watched over it was.'];
  }

  const { signal, exitCode } = report.exit.status;
  if (exitCode === null) {
    return ['SIGNALED', `It was ended by ${signal}.`];
  }
  return [exitCode === 0 ? 'OK' : 'NONZERO_EXIT', `It exited with status ${exitCode}.`];
}

export class CommandResult {
  readonly verdict: Verdict;
  readonly message: string;
  /** A likely cause that the verdict does not show. `message` ends with it. */
  readonly hint: string | undefined;
  readonly exitCode: number | null;
  readonly signal: string | null;
  readonly errno: string | null;
  readonly usage: Usage;
  /** If its wall time ran out: how long its processes had waited for a CPU, added up. */
  readonly queuedMs: number;
  readonly stdout: Data;
  readonly stderr: Data;
  readonly trace: Trace;
  readonly faults: readonly FaultReport[];

  constructor(
    readonly id: string,
    facts: Facts,
    readonly tracker: ChangeTracker | undefined,
    private readonly finder: FindingsTracker | undefined,
    readonly locate: Locate,
  ) {
    const { report, ending, output, spec } = facts;
    const { exit, failure, trace } = report;

    this.usage = {
      cpuMs: Math.max(exit?.cpuMs ?? 0, ending.cpuMs),
      wallMs: exit?.wallMs ?? (failure ? 0 : facts.elapsedMs),
      maxRssKb: Math.max(exit?.maxRssKb ?? 0, ending.largestRssKb),
    };
    const [verdict, sentence] = judge(facts, this.usage);
    this.verdict = verdict;
    this.hint = hintFor(verdict, facts);
    this.message = this.hint ? `${sentence} ${this.hint}` : sentence;
    this.queuedMs = ending.queuedMs;
    this.errno = failure?.errno ?? null;
    this.exitCode = failure ? null : (exit?.status.exitCode ?? null);
    this.signal = failure ? null : exit ? exit.status.signal : 'SIGKILL';
    this.stdout = output.dataOf(false);
    this.stderr = output.dataOf(true);
    this.trace = trace;
    this.faults = trace.faultReports(spec.tracing);
  }

  get calls(): readonly TracedCall[] {
    return this.verdict === 'NOT_STARTED' ? [] : this.trace.calls();
  }

  get callsTruncated(): boolean {
    return this.trace.isCut();
  }

  get findings(): readonly Finding[] {
    return this.finder?.read(this.trace).list ?? [];
  }

  get findingsTruncated(): boolean {
    return this.finder?.read(this.trace).isTruncated ?? false;
  }

  /** As `calls`, for a server: it takes turns with other work, and charges the list to `holder`. */
  async readCalls(holder: Holder): Promise<readonly TracedCall[]> {
    return this.verdict === 'NOT_STARTED' ? [] : this.trace.readCalls(holder);
  }

  /** As `findings` and `findingsTruncated`, for a server. */
  async readFindings(holder: Holder): Promise<Findings> {
    return this.finder?.readPaced(this.trace, holder) ?? { list: [], isTruncated: false };
  }

  get deniedCall(): TracedCall | null {
    return this.trace.denied?.call ?? null;
  }

  /** Looks up the lines of these findings, and of the denied call. */
  locateFaults(findings: readonly Finding[]): Promise<void> {
    const calls = [this.deniedCall, ...findings.map(({ cause }) => cause)];
    return this.locate(calls.flatMap((call) => call ?? []));
  }
}
