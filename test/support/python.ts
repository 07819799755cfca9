// The Python that runs the Python SDK's tests and its row of the benchmark.
import { execFile } from 'node:child_process';
import { promisify } from 'node:util';

export const PYTHON = process.env.CALLBOX_TEST_PYTHON ?? 'python3';

/** Gives its output. If it fails, the error has all that it wrote. */
export async function runPython(args: string[], env: NodeJS.ProcessEnv = {}): Promise<string> {
  const options = { env: { PATH: process.env.PATH, PYTHONDONTWRITEBYTECODE: '1', ...env } };
  try {
    return (await promisify(execFile)(PYTHON, args, options)).stdout;
  } catch (error) {
    const { message, stdout } = error as { message: string; stdout: string };
    throw new Error(`${message}\n${stdout}`, { cause: error });
  }
}
