/**
 * Reads a Dockerfile for a build without Docker. That takes one stage of ARG, ENV and RUN, which
 * is all that ours use. Anything else that would change the root is refused, never passed over.
 */
import { badInput, type CallboxError } from '#errors';

/** A sandbox takes nothing from these. */
const WITHOUT_EFFECT = 'LABEL MAINTAINER CMD ENTRYPOINT EXPOSE HEALTHCHECK STOPSIGNAL'.split(' ');

const WORD = /(?:"(?:\\.|[^"\\])*"|'[^']*'|\\.|[^\s"'\\])+|(\S)/g;

const PIECE = /"((?:\\.|[^"\\])*)"|'([^']*)'|((?:\\.|[^"'\\])+)/g;

const VARIABLE_NAME = /^[A-Za-z_]\w*$/;

export type Variables = Readonly<Record<string, string>>;

export interface Step {
  readonly command: string;
  /** The arguments and the environment, as they are at that line. */
  readonly variables: Variables;
}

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

  /** Those from before FROM, which a stage sees only by declaring them again. */
  private outerArgs: Variables = {};

  constructor(
    private readonly given: Variables,
    inherited: Variables,
  ) {
    this.environment = { ...inherited };
  }

  take({ keyword, rest }: Instruction): void {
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
      throw new Error('the root has no apt, so list what to install in ARG PACKAGES');
    }
    this.steps.push({ command, variables });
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
