import { execFile } from 'node:child_process';
import type { RuntimeOptions } from '#runtimes';
import { cliArguments, serverEnvironment } from '../support/server.js';

type ImageLocation = Pick<RuntimeOptions, 'name' | 'dataDir' | 'dockerHost'>;

/** Runs `callbox image`, as an operator with these settings would. */
export function imageCommand(
  { name, dataDir, dockerHost }: ImageLocation,
  args: string[],
  input: Buffer | string = '',
): Promise<{ status: number | null; stdout: string; stderr: string }> {
  const env = serverEnvironment(dataDir, { CALLBOX_RUNTIME: name, DOCKER_HOST: dockerHost });
  return new Promise((resolve) => {
    const child = execFile(
      process.execPath,
      cliArguments(['image', ...args]),
      { env },
      (_, stdout, stderr) => resolve({ status: child.exitCode, stdout, stderr }),
    );
    child.stdin?.end(input);
  });
}
