// Which programs an assignment's tests run: to build them, and to notice that one is missing.
import { posix } from 'node:path';
import { WORK } from '#sandbox';
import type { PlainFile } from '../submission.js';
import { programsNamedBy, startedBy } from './drivers.js';
import { OSTEP_FOLDER, type OstepCase } from './ostep-folder.js';
import type { Assignment, Test } from './schema.js';
import { commandsIn, type Scripts, type SimpleCommand } from './shell-line.js';

/** These make files that their arguments do not name. */
const BUILDER = /^(g?make|cmake|ninja|cargo|go|javac|rustc|mvn|gradle|tar|unzip)$/;
const BUILD_SCRIPT = /(^|\/)(build|compile|make)(\.\w+)?$/;
const COMPILER = /^(cc|c\+\+|gcc|g\+\+|clang|clang\+\+)$/;
const PROBE = /^(test|\[|command|which|type)$/;
const READER = /^(chmod|ls|file|stat|echo|rm|cat|grep|nm|ldd|objdump|readelf|strings|size)$/;
const REMOVER = /^(rm|mv|unlink|find|trap|g?make|cargo)$/;

/** After any of these, a bare name may mean something that no other shell would find. */
const OWN_NAMES = /PATH=|\(\s*\)|\b(function|alias|source|eval)\s|(^|[\s;&|])\.\s/;

export interface Invocation extends SimpleCommand {
  /** The test itself may make it, as with `cc -o t t.c && ./t`. */
  readonly isMadeByTest: boolean;
  /** It may also remove it again, so that it is there neither before nor after. */
  readonly isTemporary: boolean;
  readonly isInstructors: boolean;
  /** The instructor's code, which starts one of the student's programs. */
  readonly isDriver: boolean;
  /** Only a driver names it, which may load or read it instead of running it. */
  readonly isInDriver: boolean;
  /** Only the image's own tools come before it in the test. */
  readonly isFirst: boolean;
}

function mayMake({ name = '', mentions, writes }: SimpleCommand, path: string): boolean {
  const isNamed = mentions.some((each) => each !== WORK && `${path}/`.startsWith(`${each}/`));
  return (
    BUILDER.test(name) ||
    BUILD_SCRIPT.test(name) ||
    writes.includes(path) ||
    (COMPILER.test(name) && posix.basename(path) === 'a.out') ||
    (isNamed && !PROBE.test(name) && !READER.test(name))
  );
}

/** `around` has the commands of the same test that are not in `line`, and `building` those of its own build. */
function programsIn(
  line: string,
  around: readonly SimpleCommand[],
  scripts: Scripts,
  named: ReadonlySet<string>,
  building: readonly SimpleCommand[] = [],
): Invocation[] {
  const written = commandsIn(line, scripts);
  // What a driver calls "./copy" is known only while it runs in /work.
  const started = written.map((each) =>
    each.need === 'always' && !/\b(cd|pushd)\s/.test(line) ? startedBy(each, scripts, named) : [],
  );
  const commands = [...written, ...started.flat()];
  const mayRemove = [...around, ...commands].some(({ name = '' }) => REMOVER.test(name));
  const hasOwnNames = OWN_NAMES.test(line);

  return commands.map((command, index) => {
    const { name = '', path } = command;
    const earlier = commands.slice(0, index);
    const isMadeBy = (makers: readonly SimpleCommand[]): boolean =>
      !!path && makers.some((each) => mayMake(each, path));
    const isMadeByRun = isMadeBy([...around, ...earlier]);
    const isProbed = earlier.some(
      (each) => PROBE.test(each.name ?? '') && each.mentions.includes(path ?? `${WORK}/${name}`),
    );
    const isUnsure = command.need === 'always' && (isProbed || (!path && hasOwnNames));
    return {
      ...command,
      need: isUnsure ? 'if reached' : command.need,
      isMadeByTest: isMadeByRun || isMadeBy(building),
      isFirst:
        building.length === 0 &&
        [...around, ...earlier].every(
          (each) => each.name && !each.name.includes('/') && !each.isScript,
        ),
      isTemporary: isMadeByRun && mayRemove,
      isInstructors: scripts.has(path ?? ''),
      isDriver: !!started[index]?.length,
      isInDriver: index >= written.length,
    };
  });
}

function scriptsOf(files: readonly PlainFile[]): Scripts {
  return new Map(files.map(({ path, data }) => [`${WORK}/${path}`, data]));
}

export function isStudents({ path, isInstructors }: Invocation): boolean {
  return !isInstructors && !!path?.startsWith(`${WORK}/`);
}

export class Programs {
  /** By the test, and then by the shell line. */
  private readonly byTest = new Map<string, Map<string, Invocation[]>>();
  private readonly given = new Map<string, Scripts>();
  private readonly named: ReadonlySet<string>;

  constructor({ tests, ostep, provide, required, build }: Assignment) {
    this.named = programsNamedBy(required, build);
    for (const test of tests) {
      this.addTest(test, scriptsOf([...provide, ...test.files]));
    }
    if (ostep) {
      const files = ostep.files.map((file) => ({ ...file, path: `${OSTEP_FOLDER}/${file.path}` }));
      this.addOstep(ostep.pre, ostep.cases, scriptsOf([...provide, ...files]));
    }
  }

  /** The student's files that are run as programs, by their paths from /work. */
  get executed(): string[] {
    return this.pathsOf(({ isScript }) => !isScript);
  }

  /** Those that no test makes for itself. */
  get toBuild(): string[] {
    return this.pathsOf(({ isScript, isMadeByTest }) => !isScript && !isMadeByTest);
  }

  of(test: string, line: string): readonly Invocation[] {
    return this.byTest.get(test)?.get(line) ?? [];
  }

  /** The instructor's files. */
  givenTo(test: string): Scripts {
    return this.given.get(test) ?? new Map();
  }

  /** Whether no test could pass without one of these. */
  areAllNeeding(paths: readonly string[]): boolean {
    const needed = new Set(paths.map((path) => `${WORK}/${path}`));
    return [...this.byTest.values()].every((lines) =>
      [...lines.values()]
        .flat()
        .some(
          (each) =>
            each.need === 'always' &&
            each.isFirst &&
            !each.isMadeByTest &&
            needed.has(each.path ?? ''),
        ),
    );
  }

  private pathsOf(isWanted: (program: Invocation) => boolean): string[] {
    const all = [...this.byTest.values()].flatMap((lines) => [...lines.values()].flat());
    const paths = all
      .filter(isStudents)
      .filter(isWanted)
      .map(({ path = '' }) => posix.relative(WORK, path));
    return [...new Set(paths)];
  }

  private addTest({ name, steps, build = '' }: Test, scripts: Scripts): void {
    const building = commandsIn(build, scripts);
    const lines = new Map<string, Invocation[]>();
    for (const step of steps) {
      if (step.kind === 'start') {
        const { line } = step.program;
        lines.set(
          line,
          programsIn(line, [...lines.values()].flat(), scripts, this.named, building),
        );
      }
    }
    this.byTest.set(name, lines);
    this.given.set(name, scripts);
  }

  private addOstep(first: string, cases: readonly OstepCase[], scripts: Scripts): void {
    const shared = commandsIn(first, scripts);
    for (const { name, pre, run, post } of cases) {
      const around = [...shared, ...commandsIn(`${pre}\n${post}`, scripts)];
      // The three are run by one shell, so a `cd` in the first moves the second.
      const line = /\bcd\s/.test(pre) ? `cd "$PWD"; ${run}` : run;
      this.byTest.set(name, new Map([[run, programsIn(line, around, scripts, this.named)]]));
      this.given.set(name, scripts);
    }
  }
}

const known = new WeakMap<Assignment, Programs>();

export function programsOf(assignment: Assignment): Programs {
  const programs = known.get(assignment) ?? new Programs(assignment);
  known.set(assignment, programs);
  return programs;
}
