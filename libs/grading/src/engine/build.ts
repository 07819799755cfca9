// Building a submission, once, and taking what that made out of its sandbox.
import { CallboxError } from '#errors';
import type { CommandResult, Sandbox } from '#sandbox';
import { wantedBy } from '../assignment/parse.js';
import { programsOf } from '../assignment/programs.js';
import type { Assignment } from '../assignment/schema.js';
import type { Run } from '../results.js';
import { type Builder, buildByDefault } from './default-build.js';
import { excerptOf } from './evidence.js';
import { withTimeExtensions, retrying } from './retries.js';
import { endingOf } from './program.js';
import { inNewSandbox } from './test-sandbox.js';
import { MAX_WORK_BYTES, type NewFile, rawPath, Tree, WORK } from './tree.js';
import type { Limits, GradingContext } from './context.js';

const SHOWN_BYTES = 8192;

export interface Build {
  readonly run: Run | undefined;
  /** What every test starts from, or why there is nothing. */
  readonly tree: Tree | string;
  readonly notes: readonly string[];
  readonly queuedMs: number;
}

/** The commands of one build, which share its time. */
class BuildSession implements Builder {
  private readonly commands: { line: string; result: CommandResult }[] = [];
  private readonly deadline: number;

  constructor(
    private readonly context: GradingContext,
    private readonly sandbox: Sandbox,
    extraMs: number,
  ) {
    this.deadline = performance.now() + context.buildLimits.wallMs + extraMs;
  }

  get queuedMs(): number {
    return Math.max(0, ...this.commands.map(({ result }) => result.queuedMs));
  }

  async run(line: string): ReturnType<Builder['run']> {
    const { context, sandbox } = this;
    const wallMs = Math.max(1, Math.ceil(this.deadline - performance.now()));
    const limits: Limits = { ...context.buildLimits, wallMs };
    const result = await sandbox.commands.run({ ...context.commandFor(limits), shell: line });
    await sandbox.commands.killAll();
    this.commands.push({ line, result });
    return { isOk: result.verdict === 'OK', output: result.stdout.bytes.toString() };
  }

  async has(program: string): Promise<boolean> {
    return (await this.sandbox.peeker.status(`${WORK}/${rawPath(program)}`, true))?.type === 'FILE';
  }

  read(): Promise<Tree> {
    return Tree.read(this.sandbox, WORK, MAX_WORK_BYTES);
  }

  /** Joins the commands into one run for the report. If the build succeeded, failed attempts are left out. */
  shown(hasWorked: boolean): Run | undefined {
    const good = this.commands.filter(({ result }) => result.verdict === 'OK');
    const shown = hasWorked && good.length > 0 ? good : this.commands;
    const last = shown.at(-1);
    const joined = (stream: 'stdout' | 'stderr'): Run['stdout'] => {
      const texts = new Set(shown.map(({ result }) => result[stream].bytes.toString('latin1')));
      return excerptOf(Buffer.from([...texts].join(''), 'latin1'), 0, SHOWN_BYTES);
    };
    return (
      last && {
        command: shown
          .map(({ line }) => line)
          .join('\n')
          .slice(0, SHOWN_BYTES),
        ending: endingOf(last.result, last.line, {}, this.context.buildLimits).sentence,
        stdout: joined('stdout'),
        stderr: joined('stderr'),
      }
    );
  }
}

type Outcome = Pick<Build, 'run' | 'notes'> & { readonly failure?: string | undefined };

async function runLine(session: BuildSession, line: string): Promise<Outcome> {
  const { isOk } = await session.run(line);
  const run = session.shown(isOk);
  return { run, notes: [], failure: isOk ? undefined : `The build failed. ${run?.ending}` };
}

/** The default build counts as failed only if every test needs a program that it did not make. */
async function runDefault(
  session: BuildSession,
  start: Tree,
  { assignment }: GradingContext,
): Promise<Outcome> {
  const programs = programsOf(assignment);
  const notes = await buildByDefault(session, start, programs.toBuild);
  const isMade = await Promise.all(programs.toBuild.map((path) => session.has(path)));
  const missing = programs.toBuild.filter((_, index) => !isMade[index]);
  const run = session.shown(missing.length === 0);

  const names = missing.map((path) => `./${path}`).join(' and ');
  const reason = run
    ? ''
    : ' There is no makefile, and no source file that is plainly the one with its main.';
  const failure = `${names} ${missing.length > 1 ? 'were' : 'was'} not made by the build.${reason}`;
  return { run, notes, failure: programs.areAllNeeding(missing) ? failure : undefined };
}

/** What the student sent or the build made. `testFiles` are those of a test that has its own build. */
export function withoutProvided(
  tree: Tree,
  assignment: Assignment,
  testFiles: readonly NewFile[] = [],
): Tree {
  const given = new Set(
    [...wantedBy(assignment).provided, ...testFiles.map(({ path }) => path)].map(rawPath),
  );
  return tree.without((path) => given.has(path));
}

export async function build(
  context: GradingContext,
  files: readonly NewFile[],
  signal: AbortSignal | undefined,
): Promise<Build> {
  const { assignment } = context;
  const { build: line, provide } = assignment;
  const start = new Tree().withFiles(files).withFiles(provide);
  const isComplete = programsOf(assignment).toBuild.every((path) => start.nodes.has(rawPath(path)));
  if (line === undefined && isComplete) {
    return { run: undefined, tree: start, notes: [], queuedMs: 0 };
  }
  return buildFrom(context, start, line, signal);
}

/** Without a shell line, this is the default build. */
export function buildFrom(
  context: GradingContext,
  start: Tree,
  line: string | undefined,
  signal: AbortSignal | undefined,
): Promise<Build> {
  const limits = context.buildLimits;
  const inSandbox = async (sandbox: Sandbox, extraMs: number): Promise<Build> => {
    const session = new BuildSession(context, sandbox, extraMs);
    try {
      const { failure, ...known } = await (line === undefined
        ? runDefault(session, start, context)
        : runLine(session, line));
      const tree = failure ?? (await session.read()).withFiles(context.protectedFiles);
      return { ...known, tree, queuedMs: session.queuedMs };
    } catch (error) {
      if (
        error instanceof CallboxError &&
        (error.code === 'LIMIT_EXCEEDED' || error.code === 'BAD_USER_INPUT')
      ) {
        const tree = `What the build made could not be kept. ${error.message}`;
        return { run: session.shown(false), tree, notes: [], queuedMs: 0 };
      }
      throw error;
    }
  };
  const once = (extraMs: number): Promise<Build> =>
    inNewSandbox(
      context,
      start,
      { ...limits, wallMs: limits.wallMs + extraMs },
      signal,
      (sandbox) => inSandbox(sandbox, extraMs),
    );
  return withTimeExtensions(
    limits.wallMs,
    (extraMs) => retrying(signal, () => once(extraMs)),
    ({ queuedMs }) => queuedMs,
  );
}
