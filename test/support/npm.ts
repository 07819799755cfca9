// For tests that run npm and other programs as a user would.
import { execFile, type ExecFileOptions } from 'node:child_process';
import { promisify } from 'node:util';

/** What `npm test` hands down would point a nested npm at the checkout. */
export const usersEnvironment = Object.fromEntries(
  Object.entries(process.env).filter(
    ([name]) => !/^(npm_(?!config_(cache|registry)$)|INIT_CWD$|CC$|CALLBOX_)/.test(name),
  ),
);

/** Gives its output. If it fails, the error has all that it wrote. */
export async function runProgram(
  program: string,
  args: string[],
  options: ExecFileOptions,
): Promise<string> {
  const running = promisify(execFile)(program, args, { ...options, encoding: 'utf8' });
  running.child.stdin?.end();
  try {
    return (await running).stdout;
  } catch (error) {
    const { message, stdout } = error as { message: string; stdout: string };
    throw new Error(`${message}\n${stdout}`, { cause: error });
  }
}
