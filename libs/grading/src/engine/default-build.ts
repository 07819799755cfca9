// The build of an assignment that gives none. It makes the programs that the tests run, as a teaching
// assistant would: by the makefile if that can be brought to do it, and otherwise from the sources.
import { posix } from 'node:path';
import { MAKEFILES } from '../intake/names.js';
import { isProgram } from './symbols.js';
import { bytesOfNode, textOfPath, type Tree } from './tree.js';

const C_FILE = /\.(c|cc|cpp|cxx)$/;
const HEADER = /\.(h|hh|hpp)$/;
const COMMENT_OR_STRING = /"(?:[^"\\\n]|\\.){0,999}"|\/\/.*|\/\*[^]*?(?:\*\/|$)/g;
const MAIN = /\bmain\s{0,99}\(/;
const INCLUDE = /^[ \t]{0,99}#[ \t]*include[ \t]*"([^"\n]{1,255})"/gm;
const SIDE_FOLDER = /(^|\/)(tests?|old|backup|examples?)\//i;

/** -g gives feedback its source lines. -fcommon lets a header define a variable, as before GCC 10. */
const FLAGS = '-O -g -Wall -pthread -fcommon';

export interface Builder {
  /** Whether it exited with 0, and what it printed. */
  run(line: string): Promise<{ readonly isOk: boolean; readonly output: string }>;
  has(program: string): Promise<boolean>;
  /** /work as it is now. */
  read(): Promise<Tree>;
}

interface Source {
  readonly path: string;
  readonly hasMain: boolean;
  /** The names of the files that it includes. */
  readonly includes: readonly string[];
}

function quoted(path: string): string {
  const word = path.replace(/^-/, './-');
  return /^[\w./+-]+$/.test(word) ? word : `'${word.replaceAll("'", `'\\''`)}'`;
}

function stemOf(path: string): string {
  return posix.parse(path).name.toLowerCase();
}

function pathsIn({ nodes }: Tree): string[] {
  return [...nodes.values()]
    .filter(({ item }) => item.kind === 'FILE')
    .map(({ item }) => textOfPath(item.path));
}

export function hasSources(paths: readonly string[]): boolean {
  return paths.some((path) => C_FILE.test(path) || MAKEFILES.includes(path));
}

function sourcesIn({ nodes }: Tree): Source[] {
  return [...nodes.values()]
    .filter(({ item }) => item.kind === 'FILE' && C_FILE.test(item.path))
    .map((node) => {
      const text = bytesOfNode(node).toString();
      return {
        path: textOfPath(node.item.path),
        hasMain: MAIN.test(text.replace(COMMENT_OR_STRING, '')),
        includes: [...text.matchAll(INCLUDE)].map(([, name = '']) => posix.basename(name)),
      };
    });
}

/** The one that lies nearest the top, unless several do. */
function topmost(paths: readonly string[]): string | undefined {
  const depthOf = (path: string): number => path.split('/').length;
  const [first, second] = paths.toSorted((one, other) => depthOf(one) - depthOf(other));
  return first && second && depthOf(first) === depthOf(second) ? undefined : first;
}

class DefaultBuild {
  readonly notes: string[] = [];
  private readonly paths: readonly string[];
  private readonly sources: readonly Source[];

  constructor(
    private readonly builder: Builder,
    private readonly start: Tree,
    private readonly programs: readonly string[],
  ) {
    this.paths = pathsIn(start);
    this.sources = sourcesIn(start);
  }

  async run(): Promise<void> {
    const { builder, programs } = this;
    const makefile =
      topmost(this.paths.filter((path) => MAKEFILES.includes(posix.basename(path)))) ??
      MAKEFILES.find((name) => this.paths.includes(name));
    const folder = posix.dirname(makefile ?? '');
    const make = folder === '.' ? 'make' : `make -C ${quoted(folder)}`;
    const first = makefile && (await builder.run(make));

    for (const program of programs) {
      if (first && (await builder.has(program))) {
        this.notes.push(`Built ./${program} with "${make}".`);
      } else if (!(await builder.has(program))) {
        const isMade = first && (await this.makeOtherwise(program, make, first));
        if (!isMade) {
          await this.compile(
            program,
            first ? 'The makefile did not make it' : 'There is no makefile',
          );
        }
      }
    }
  }

  /** The first target was another, such as `clean`, or the program has another name or place. */
  private async makeOtherwise(
    program: string,
    make: string,
    first: Awaited<ReturnType<Builder['run']>>,
  ): Promise<boolean> {
    const { builder } = this;
    if (first.isOk && (await this.adopt(program, make, first.output))) {
      return true;
    }
    for (const line of [`${make} ${quoted(posix.basename(program))}`, `${make} all`]) {
      const { isOk, output } = await builder.run(line);
      if (await builder.has(program)) {
        this.notes.push(
          `Built ./${program} with "${line}", since "${make}" alone did not make it.`,
        );
        return true;
      }
      if (isOk && (await this.adopt(program, line, output))) {
        return true;
      }
    }
    return false;
  }

  /** Takes a program that make has left under another name, if there is no doubt that it is the one. */
  private async adopt(program: string, line: string, output: string): Promise<boolean> {
    const made = [...(await this.builder.read()).nodes.values()]
      .filter((node) => isProgram(node) && !this.start.nodes.has(node.item.path))
      .map(({ item }) => textOfPath(item.path))
      .filter((path) => !/\.so(\.|$)/.test(path) && !this.programs.includes(path));
    const namesake = this.sources.find(({ path }) => stemOf(path) === stemOf(program));
    const isFromItsSource = !namesake || output.includes(posix.basename(namesake.path));
    const isOnly = made.length === 1 && this.programs.length === 1 && isFromItsSource;
    const found = isOnly
      ? made[0]
      : topmost(made.filter((path) => stemOf(path) === stemOf(program)));

    const isCopied =
      !!found &&
      (await this.builder.run(`${folderFor(program)}cp ${quoted(found)} ${quoted(program)}`)).isOk;
    if (isCopied) {
      this.notes.push(
        `"${line}" made ${found} and no ./${program}, so that was used as ./${program}.`,
      );
    }
    return isCopied;
  }

  /** A source of the program's name, or else, where the tests run one program, the only main. */
  private mainOf(program: string): string | undefined {
    const mains = this.sources.filter(({ hasMain }) => hasMain).map(({ path }) => path);
    const named = (paths: readonly string[], stem: string): string | undefined =>
      topmost(paths.filter((path) => stemOf(path) === stem));
    const likely = mains.filter((path) => !SIDE_FOLDER.test(path));
    const only =
      this.programs.length === 1 ? (named(likely, 'main') ?? topmost(likely)) : undefined;
    return (
      named(mains, stemOf(program)) ??
      only ??
      named(
        this.sources.map(({ path }) => path),
        stemOf(program),
      )
    );
  }

  /** The main file is tried alone first, since the others may be scraps that do not compile. */
  private async compile(program: string, reason: string): Promise<void> {
    const main = this.mainOf(program);
    if (main === undefined) {
      return;
    }
    const included = new Set(this.sources.flatMap(({ includes }) => includes));
    const others = this.sources
      .filter(
        ({ path, hasMain }) => !hasMain && path !== main && !included.has(posix.basename(path)),
      )
      .map(({ path }) => path)
      .filter((path) => !SIDE_FOLDER.test(path));
    const folders = new Set(
      this.paths.filter((path) => HEADER.test(path)).map((path) => posix.dirname(path)),
    );
    const isFlat = [...folders].every((folder) => folder === posix.dirname(main));
    const search = isFlat ? [] : [...folders].map((folder) => `-iquote ${quoted(folder)}`);

    for (const files of others.length > 0 ? [[main], [main, ...others]] : [[main]]) {
      const compiler = files.every((path) => path.endsWith('.c')) ? 'cc' : 'c++';
      const line = [
        compiler,
        FLAGS,
        ...search,
        '-o',
        ...[program, ...files].map(quoted),
        '-lm',
      ].join(' ');
      if ((await this.builder.run(folderFor(program) + line)).isOk) {
        this.notes.push(`Built ./${program} with "${line}". ${reason}.`);
        return;
      }
    }
  }
}

function folderFor(program: string): string {
  return program.includes('/') ? `mkdir -p ${quoted(posix.dirname(program))} && ` : '';
}

/** Gives a note of how each program was made. `programs` are paths from /work. */
export async function buildByDefault(
  builder: Builder,
  start: Tree,
  programs: readonly string[],
): Promise<string[]> {
  const build = new DefaultBuild(builder, start, programs);
  await build.run();
  return build.notes;
}
