// A test never passes because its program is missing.
//
// The shell's "not found" has a failing status and a message, and leaks nothing, so it meets many
// expectations, and a pipeline or a redirection can hide it. So the programs that a line names are looked
// for: before it starts, and again when it has ended, since it may have made them itself.
import { type CommandInput, type Sandbox, WORK } from '#sandbox';
import { type Invocation, isStudents } from '../assignment/programs.js';
import type { Problem } from '../results.js';
import { rawPath, type Tree } from './tree.js';
import type { GradingContext } from './context.js';

const NOT_RUN_STATUSES = [126, 127];
const NOT_RUN = 'not found|command not found|No such file|Permission denied|cannot execute';
/** As dash, bash and busybox say it. The first group is the shell, and the second the program. */
const COMPLAINT = new RegExp(
  String.raw`^(\S{1,200}): (?:\w+: )?(?:line )?\d+: (?:exec: )?(\S{1,200}): (?:${NOT_RUN})`,
  'gm',
);
const OUR_SHELLS = ['/bin/sh', 'run-tests.sh'];
const NO_LIBRARY = /^(\S{1,200}): error while loading shared libraries: (\S{1,200}):/gm;
const NO_CLASS = /^Error: Could not find or load main class (\S{1,200})/gm;
const SEARCHED_BYTES = 64 << 10;

const LOOK_UP = 'for name; do command -v -- "$name" || echo; done';

type State = 'there' | 'absent' | 'not executable';

export interface LineEnd {
  readonly exitCode: number | null;
  readonly output: readonly Buffer[];
}

export interface ProgramCheckOptions {
  readonly context: GradingContext;
  readonly sandbox: Sandbox;
  /** What /work began with. */
  readonly tree: Tree;
  /** The line is run by this shell, with these variables. */
  readonly shell: string;
  readonly base: CommandInput;
}

export class ProgramCheck {
  private lacking = new Map<Invocation, State>();

  constructor(
    private readonly programs: readonly Invocation[],
    private readonly options: ProgramCheckOptions,
  ) {}

  async begin(): Promise<void> {
    this.lacking = await this.lookFor(this.programs.filter(({ path }) => path !== undefined));
  }

  /** Empty if the line had what it needed. */
  async end({ exitCode, output }: LineEnd): Promise<Problem[]> {
    const { programs } = this;
    const lacking = await this.lookFor([...this.lacking.keys()]);
    const text = output.map((bytes) => bytes.toString('utf8', 0, SEARCHED_BYTES)).join('\n');
    // A student's own shell may word its errors in the same way.
    const complaints = [...text.matchAll(COMPLAINT)].filter(
      ([, shell = '']) =>
        OUR_SHELLS.includes(shell) ||
        programs.some((each) => each.name === shell && !isStudents(each)),
    );

    const own = programs.filter((each) => isStudents(each) && !each.isDriver);
    const hasNone = own.every((each) => lacking.has(each) && !each.isTemporary);
    const isMissed = (each: Invocation): boolean =>
      (hasNone && isStudents(each)) ||
      (each.need === 'always' && !each.isTemporary) ||
      (each.need === 'if reached' &&
        !each.isTemporary &&
        NOT_RUN_STATUSES.includes(exitCode ?? 0)) ||
      (each.need !== 'or another' && complaints.some(([, , name]) => name === each.name));

    const reasons = new Map<string | undefined, string>();
    const isNamed = (name: string | undefined): boolean =>
      programs.some((each) => each.name === name && each.need !== 'or another');
    const hasComputedName = programs.some(({ name }) => name === undefined);
    for (const [, shell = '', name] of complaints) {
      if (isNamed(name) || (hasComputedName && OUR_SHELLS.includes(shell))) {
        reasons.set(name, 'could not be started by the shell');
      }
    }
    for (const [, name, library] of text.matchAll(NO_LIBRARY)) {
      if (isNamed(name)) {
        reasons.set(name, `needs the library ${library}, which is missing`);
      }
    }
    for (const [, name] of isNamed('java') ? text.matchAll(NO_CLASS) : []) {
      reasons.set(`The class ${name}`, 'is missing');
    }
    for (const name of await this.absentTools()) {
      reasons.set(name, 'is not in the image');
    }
    for (const [program, state] of [...lacking].filter(([each]) => isMissed(each))) {
      reasons.set(program.name, this.reasonFor(program, state));
    }
    return [...reasons].map(([name, reason]) => ({
      message: `${name} ${reason}, so it could not be run.`,
    }));
  }

  private reasonFor({ path, isScript, isMadeByTest }: Invocation, state: State): string {
    if (state === 'not executable') {
      return 'is not an executable file';
    }
    if (isMadeByTest) {
      return 'was not made';
    }
    if (!path?.startsWith(`${WORK}/`)) {
      return 'is not in the image';
    }
    return isScript ? 'is missing' : 'was not made by the build';
  }

  /** Gives those that cannot be run. */
  private async lookFor(programs: readonly Invocation[]): Promise<Map<Invocation, State>> {
    const states = await Promise.all(
      programs.map(async (each) => [each, await this.stateOf(each)] as const),
    );
    return new Map(states.filter(([, state]) => state !== 'there'));
  }

  private async stateOf({ path = '', isScript, isInDriver }: Invocation): Promise<State> {
    const { tree, sandbox } = this.options;
    const isUsable = (mode: number): boolean => isScript || (mode & 0o111) !== 0;
    const given =
      path.startsWith(`${WORK}/`) && tree.nodes.get(rawPath(path.slice(WORK.length + 1)));
    if (given && given.item.kind === 'FILE' && isUsable(given.item.mode)) {
      return 'there';
    }
    const status = await sandbox.peeker.status(rawPath(path), true);
    if (!status) {
      return 'absent';
    }
    const isRunnable = status.type === 'FILE' && isUsable(parseInt(status.mode, 8));
    return isScript || isInDriver || isRunnable ? 'there' : 'not executable';
  }

  /** The shell knows its own commands, and its PATH. What it finds in the image is not asked again. */
  private async absentTools(): Promise<string[]> {
    const { context, sandbox, shell, base } = this.options;
    const keyOf = (name: string): string =>
      JSON.stringify([shell, base.env?.find((each) => each.startsWith('PATH=')), name]);
    const bare = this.programs.flatMap(({ name, need, isScript }) =>
      name && !name.includes('/') && !isScript && need === 'always' ? name : [],
    );
    const names = [...new Set(bare)].filter((name) => !context.knownTools.has(keyOf(name)));
    if (names.length === 0) {
      return [];
    }

    const { verdict, stdout } = await sandbox.commands.run({
      ...base,
      limits: null,
      argv: [shell, '-c', LOOK_UP, shell, ...names],
    });
    const places = verdict === 'OK' ? stdout.bytes.toString().split('\n') : [];
    names
      .filter(
        (name, index) => places[index] === name || /^\/(?!work\/|tmp\/)/.test(places[index] ?? ''),
      )
      .forEach((name) => context.knownTools.add(keyOf(name)));
    return names.filter((_, index) => places[index] === '');
  }
}
