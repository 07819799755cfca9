// The simple commands of a shell line, found without running it. Those behind a wrapper such as `timeout`,
// inside `sh -c`, and in a script of the instructor's are among them.
import { posix } from 'node:path';
import { type AndOr, type Command, forEachChild, parse, type SyntaxNode, type Word } from 'unbash';
import { WORK } from '#sandbox';

const MAX_NESTING = 4;
/** The rest of a longer script is passed over. */
const MAX_COMMANDS = 300;
const MAX_SCRIPT_BYTES = 64 << 10;

const SHELL = /^(ba|da|a)?sh$/;
export const SHELL_SCRIPT = /^#!.*\b(ba|da|a)?sh\b/;
const INTERPRETER = /^((ba|da|a)?sh|python[\d.]*|perl|ruby|node|lua|php)$/;
/** Options of interpreters that take no value, and leave the script to be the next word. */
const PLAIN_OPTION = /^-[uxvwBO]+$|^--[\w-]+=/;
/** The commands that run another, each with its options that take the next word as their value. */
const WRAPPERS: Readonly<Record<string, readonly string[]>> = {
  env: ['-u'],
  exec: ['-a'],
  gdb: ['-ex', '-x'],
  ltrace: ['-e', '-o'],
  nice: [],
  nohup: [],
  prlimit: [],
  setsid: [],
  stdbuf: ['-i', '-o', '-e'],
  strace: ['-e', '-o', '-E', '-P'],
  taskset: [],
  time: ['-f', '-o'],
  timeout: ['-s'],
  valgrind: [],
  xargs: ['-a', '-d', '-I'],
};
const FIXED_PARTS = ['Word', 'Literal', 'SingleQuoted', 'DoubleQuoted', 'AnsiCQuoted'];

/**
 * `if reached`: the line may go another way. `or another`: it falls back on another program, as in
 * `./a || ./b`.
 */
export type Need = 'always' | 'if reached' | 'or another';

export interface SimpleCommand {
  /** As it is written. Undefined, like any other word, if it depends on a variable or a pattern. */
  readonly name: string | undefined;
  /** Absolute. Undefined for a name that is looked for along PATH, or where the folder is unknown. */
  readonly path: string | undefined;
  /** An interpreter reads it, so it needs no execute bit. */
  readonly isScript: boolean;
  /** The absolute paths that its arguments would name, and those that its output is sent to. */
  readonly mentions: readonly string[];
  readonly writes: readonly string[];
  readonly need: Need;
}

/** The instructor's files, by their absolute paths. */
export type Scripts = ReadonlyMap<string, Buffer>;

type Words = readonly (string | undefined)[];

/** One shell process. `cd` changes it. */
interface Shell {
  folder: string | undefined;
  readonly nesting: number;
}

function isFixed(node: SyntaxNode): boolean {
  let isSo = FIXED_PARTS.includes(node.type);
  forEachChild(node, (child) => (isSo &&= isFixed(child)));
  return isSo;
}

function textOf(word: Word | undefined): string | undefined {
  return word && isFixed(word) && !word.text.startsWith('~') ? word.value : undefined;
}

function resolve({ folder }: Shell, path: string | undefined): string | undefined {
  const start = path?.startsWith('/') ? '/' : folder;
  return path === undefined || start === undefined ? undefined : posix.resolve(start, path);
}

function runsByPath(node: SyntaxNode | undefined): boolean {
  return node?.type === 'Command' && /^[^/]+\//.test(textOf(node.name) ?? '');
}

/** Where a wrapper's command starts among its arguments, or -1. An unknown name could be an option's value. */
function wrappedAt(wrapper: string, words: Words): number {
  const withValues = Object.hasOwn(WRAPPERS, wrapper) ? WRAPPERS[wrapper] : undefined;
  const at = words.findIndex(
    (word = '', index) =>
      !/^[-\d]|^\w+=/.test(word) && !withValues?.includes(words[index - 1] ?? ''),
  );
  const name = words[at] ?? '';
  const isKnown = name.includes('/') || INTERPRETER.test(name) || Object.hasOwn(WRAPPERS, name);
  return withValues && isKnown && !words.includes('-C') ? at : -1;
}

/** The file that an interpreter is given to run. Node would also try other endings. */
function scriptOf(program: string, words: Words): string | undefined {
  if (program === 'java') {
    return words[0] === '-jar' ? words[1] : undefined;
  }
  const first = words.find((word = '') => !PLAIN_OPTION.test(word));
  const isFile =
    !/^[-+]|^\/(dev|proc)\//.test(first ?? '') &&
    (program !== 'node' || /\.\w+$/.test(first ?? ''));
  return INTERPRETER.test(program) && isFile ? first : undefined;
}

class Reader {
  readonly commands: SimpleCommand[] = [];

  constructor(private readonly scripts: Scripts) {}

  readScript(text: string, shell: Shell, need: Need): void {
    if (shell.nesting < MAX_NESTING) {
      this.visit(parse(text), { ...shell, nesting: shell.nesting + 1 }, need);
    }
  }

  private visit(node: SyntaxNode, shell: Shell, need: Need): void {
    const inBranch = need === 'always' ? 'if reached' : need;
    switch (node.type) {
      case 'Command':
        forEachChild(node, (child) => this.visit(child, shell, need));
        return this.visitCommand(node, shell, need);
      case 'AndOr':
        return this.visitChain(node, shell, need);
      case 'If':
        return forEachChild(node, (child) =>
          this.visit(child, shell, child === node.clause ? need : inBranch),
        );
      case 'Case':
      case 'Function':
        return forEachChild(node, (child) => this.visit(child, shell, inBranch));
      case 'Subshell':
      case 'CommandExpansion':
      case 'ProcessSubstitution': {
        const copy = { ...shell };
        return forEachChild(node, (child) => this.visit(child, copy, need));
      }
      default:
        forEachChild(node, (child) => this.visit(child, shell, need));
    }
  }

  /** `./compiler bad.c && ./a.out` may be meant to stop halfway, and `cc x.c && ./a.out` is not. */
  private visitChain({ commands, operators }: AndOr, shell: Shell, need: Need): void {
    for (const [index, command] of commands.entries()) {
      const hasFallback = operators[index] === '||' && runsByPath(commands[index + 1]);
      const mayBeSkipped =
        operators[index - 1] === '||' || commands.slice(0, index).some(runsByPath);
      const own = hasFallback ? 'or another' : mayBeSkipped ? 'if reached' : 'always';
      this.visit(command, shell, own === 'always' || need === 'or another' ? need : own);
    }
  }

  private visitCommand(command: Command, shell: Shell, need: Need): void {
    const words = command.args.map((each) => (each.type === 'Word' ? textOf(each) : each.text));
    const targets = command.redirects.map((each) =>
      each.type === 'Redirect' && each.operator.includes('>') ? textOf(each.target) : undefined,
    );
    const name = textOf(command.name);
    if (name === 'cd' || name === 'pushd' || name === 'popd') {
      shell.folder = need === 'always' && words[0] !== '-' ? resolve(shell, words[0]) : undefined;
    } else if (command.name && (shell.nesting === 1 || this.commands.length < MAX_COMMANDS)) {
      this.add([name, ...words], targets, shell, need);
    }
  }

  private add([name, ...words]: Words, targets: Words, shell: Shell, need: Need): void {
    const program = posix.basename(name ?? '');
    const path = name?.includes('/') ? resolve(shell, name) : undefined;
    const isTool = !!name && (!name.includes('/') || /^\/(usr|bin)\//.test(name));
    const innerAt = isTool ? wrappedAt(program, words) : -1;
    const script = isTool ? scriptOf(program, words) : undefined;

    const pathsOf = (some: Words): string[] => some.flatMap((word) => resolve(shell, word) ?? []);
    const mentions = innerAt >= 0 || script !== undefined ? [] : pathsOf(words);
    // A nested shell may have other built-in commands, and another PATH.
    const isUnsure = path === undefined && shell.nesting > 1 && need === 'always';
    this.commands.push({
      name,
      path,
      isScript: false,
      mentions,
      writes: pathsOf(targets),
      need: isUnsure ? 'if reached' : need,
    });

    if (innerAt >= 0) {
      this.add(words.slice(innerAt), targets, shell, need);
    } else if (script !== undefined) {
      const file = resolve(shell, script);
      this.commands.push({
        name: script,
        path: file,
        isScript: true,
        mentions: pathsOf(words),
        writes: [],
        need,
      });
      this.readFile(file, SHELL.test(program), shell, need);
    } else if (isTool && SHELL.test(program)) {
      const code = words.find((_, index) => /^-[a-z]*c$/.test(words[index - 1] ?? ''));
      this.readScript(code ?? '', shell, need);
    } else {
      this.readFile(path, false, shell, need);
    }
  }

  /** A script may leave early, so nothing in it is sure to be needed. */
  private readFile(path: string | undefined, isForShell: boolean, shell: Shell, need: Need): void {
    const data = this.scripts.get(path ?? '');
    const text = data && data.length <= MAX_SCRIPT_BYTES ? data.toString() : '';
    if (isForShell || SHELL_SCRIPT.test(text)) {
      this.readScript(text, shell, need === 'always' ? 'if reached' : need);
    }
  }
}

/** In the order in which they are written, for a line that starts in /work. */
export function commandsIn(line: string, scripts: Scripts): SimpleCommand[] {
  const reader = new Reader(scripts);
  reader.readScript(line, { folder: WORK, nesting: 0 }, 'always');
  return reader.commands;
}
