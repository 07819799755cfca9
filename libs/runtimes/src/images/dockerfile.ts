/**
 * Reads a Dockerfile for a build without Docker. That takes one stage of ARG, ENV, WORKDIR, COPY
 * and RUN. Anything else that would change the root is refused, never passed over.
 */
import { posix } from 'node:path';
import { badInput, type CallboxError } from '#errors';
import { quote } from '../shell.js';

/** A sandbox takes nothing from these. */
const WITHOUT_EFFECT = 'LABEL MAINTAINER CMD ENTRYPOINT EXPOSE HEALTHCHECK STOPSIGNAL'.split(' ');

const WORD = /(?:"(?:\\.|[^"\\])*"|'[^']*'|\\.|[^\s"'\\])+|(\S)/g;

const PIECE = /"((?:\\.|[^"\\])*)"|'([^']*)'|((?:\\.|[^"'\\])+)/g;

const VARIABLE_NAME = /^[A-Za-z_]\w*$/;

export type Variables = Readonly<Record<string, string>>;

export interface Run {
  readonly command: string;
  /** The arguments and the environment, as they are at that line. */
  readonly variables: Variables;
  readonly folder: string;
}

export interface Copy {
  readonly line: number;
  /** Relative to the Dockerfile's folder, and maybe with wildcards. */
  readonly sources: readonly string[];
  /** Absolute. It ends in a slash if it was written as a folder. */
  readonly destination: string;
  /** As chown and chmod take them. */
  readonly owner: string | undefined;
  readonly mode: string | undefined;
}

export type Step = Run | Copy;

export interface Recipe {
  readonly base: string;
  /** The words of the argument PACKAGES. */
  readonly packages: readonly string[];
  readonly steps: readonly Step[];
  readonly environment: Variables;
  /** The names of its arguments. */
  readonly declared: readonly string[];
}

interface Instruction {
  readonly line: number;
  readonly keyword: string;
  readonly rest: string;
}

function instructionsOf(text: string): Instruction[] {
  const joined: { line: number; text: string }[] = [];
  let isContinued = false;

  for (const [index, line] of text.split(/\r\n?|\n/).entries()) {
    if (/^\s*(#|$)/.test(line)) {
      continue;
    }
    const current = (isContinued ? joined.pop() : undefined) ?? { line: index + 1, text: '' };
    joined.push({ ...current, text: current.text + line.replace(/\\\s*$/, '') });
    isContinued = /\\\s*$/.test(line);
  }

  return joined.map(({ line, text }) => {
    const [, keyword = '', rest = ''] = /^(\S*)\s*(.*)$/s.exec(text.trim()) ?? [];
    return { line, keyword: keyword.toUpperCase(), rest };
  });
}

function expand(text: string, variables: Variables, isQuoted: boolean): string {
  const pattern = /\\(.)|\$(\w+)|\$\{(\w+)\}|\$\{/g;
  return text.replace(pattern, (all, escaped?: string, bare?: string, braced?: string) => {
    if (escaped !== undefined) {
      return isQuoted && !'"$\\'.includes(escaped) ? all : escaped;
    }
    const name = bare ?? braced;
    if (name === undefined) {
      throw new Error('only $NAME and ${NAME} can be expanded');
    }
    return Object.hasOwn(variables, name) ? (variables[name] ?? '') : '';
  });
}

function wordsOf(text: string, variables: Variables): string[] {
  return [...text.matchAll(WORD)].map(([word, stray]) => {
    if (stray !== undefined) {
      throw new Error('a quotation mark is not closed');
    }
    return word.replace(PIECE, (_, double?: string, single?: string, plain?: string) => {
      return single ?? expand(double ?? plain ?? '', variables, double !== undefined);
    });
  });
}

function assignmentsOf(text: string, variables: Variables): [string, string | undefined][] {
  return wordsOf(text, variables).map((word) => {
    const [name = '', ...value] = word.split('=');
    if (!VARIABLE_NAME.test(name)) {
      throw new Error('this must have the form NAME=value');
    }
    return [name, value.length > 0 ? value.join('=') : undefined];
  });
}

class Reader {
  base: string | undefined;
  args: Record<string, string> = {};
  readonly declared: string[] = [];
  readonly steps: Step[] = [];
  readonly environment: Record<string, string>;

  private folder = '/';
  /** Those from before FROM, which a stage sees only by declaring them again. */
  private outerArgs: Variables = {};

  constructor(
    private readonly given: Variables,
    inherited: Variables,
  ) {
    this.environment = { ...inherited };
  }

  take({ line, keyword, rest }: Instruction): void {
    const variables = { ...this.args, ...this.environment };
    if (keyword === 'ARG') {
      for (const [name, value] of assignmentsOf(rest, variables)) {
        this.args[name] = this.given[name] ?? value ?? this.outerArgs[name] ?? '';
        this.declared.push(name);
      }
    } else if (keyword === 'FROM') {
      this.begin(wordsOf(rest, variables));
    } else if (this.base === undefined) {
      throw new Error('only ARG may come before FROM');
    } else if (keyword === 'ENV') {
      for (const [name, value] of assignmentsOf(rest, variables)) {
        if (value === undefined) {
          throw new Error('this must have the form NAME=value');
        }
        this.environment[name] = value;
      }
    } else if (keyword === 'RUN') {
      this.run(rest, variables);
    } else if (keyword === 'COPY') {
      this.copy(line, rest, variables);
    } else if (keyword === 'WORKDIR') {
      this.folder = posix.resolve(this.folder, wordsOf(rest, variables).join(' '));
      this.steps.push({ command: `mkdir -p ${quote(this.folder)}`, variables, folder: '/' });
    } else if (!WITHOUT_EFFECT.includes(keyword)) {
      throw new Error(`${keyword} is not understood`);
    }
  }

  private begin([base, ...more]: string[]): void {
    if (this.base !== undefined || base === undefined || more.length > 0) {
      throw new Error('there must be one FROM, with just the name of an image');
    }
    this.base = base;
    this.outerArgs = this.args;
    this.args = {};
  }

  private run(command: string, variables: Variables): void {
    if (/^(--|\[\s*")|<</.test(command)) {
      throw new Error('RUN must have a plain shell command');
    }
    if (/\bapt(-get)?\s/.test(command) && !command.includes('-n "$PACKAGES"')) {
      throw new Error('apt cannot run in this build, so list what to install in ARG PACKAGES');
    }
    this.steps.push({ command, variables, folder: this.folder });
  }

  private copy(line: number, text: string, variables: Variables): void {
    const [, flags = '', rest = ''] = /^((?:--\S+\s+)*)(.*)$/s.exec(text) ?? [];
    const given = new Map<string, string>();
    for (const flag of wordsOf(flags, variables)) {
      const [, name, value] =
        /^--(chown(?==\w[\w.-]*(?::\w[\w.-]*)?$)|chmod(?==[0-7]{3,4}$))=(.*)/.exec(flag) ?? [];
      if (name === undefined || value === undefined) {
        throw new Error(`COPY takes --chown=USER:GROUP and --chmod=OCTAL, but not ${flag}`);
      }
      given.set(name, value);
    }

    const sources =
      rest.startsWith('["') || rest.startsWith('[ ')
        ? (JSON.parse(rest) as unknown[]).map((word) => expand(String(word), variables, true))
        : wordsOf(rest, variables);
    const last = sources.pop();
    if (last === undefined || sources.length === 0 || rest.startsWith('<<')) {
      throw new Error('COPY must have one or more files, and then a destination');
    }
    const destination = posix.join(
      posix.resolve(this.folder, last),
      /(^|\/)\.?$/.test(last) ? '/' : '',
    );
    this.steps.push({
      line,
      sources,
      destination,
      owner: given.get('chown'),
      mode: given.get('chmod'),
    });
  }
}

/** `inherited` is the environment of its base. */
export function parseDockerfile(
  path: string,
  text: string,
  given: Variables,
  inherited: Variables,
): Recipe {
  const refuse = (location: string, reason: string): CallboxError =>
    badInput(`${location}: ${reason}. Change it, or build --with docker.`);

  const reader = new Reader(given, inherited);
  for (const instruction of instructionsOf(text)) {
    try {
      reader.take(instruction);
    } catch (error) {
      throw refuse(`${path}, line ${instruction.line}`, (error as Error).message);
    }
  }

  const { base, args, steps, environment, declared } = reader;
  if (base === undefined) {
    throw refuse(path, 'there is no FROM');
  }
  const packages = (args.PACKAGES ?? '').split(/\s+/).filter(Boolean);
  return { base, packages, steps, environment, declared };
}

/** What FROM names, if only the lines up to there are plain. Docker may understand the rest. */
export function baseOf(text: string, given: Variables): string | undefined {
  const reader = new Reader(given, {});
  try {
    for (const instruction of instructionsOf(text)) {
      reader.take(instruction);
    }
  } catch {
    // It has either seen FROM by now, or never will.
  }
  return reader.base;
}
