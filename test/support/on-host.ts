import { execFileSync } from 'node:child_process';
import { mkdtempSync, rmSync } from 'node:fs';
import { tmpdir } from 'node:os';
import { join } from 'node:path';

/** What a script prints, on the machine itself and in an empty folder. */
export function onHost(script: string, input?: Buffer): Buffer {
  const cwd = mkdtempSync(join(tmpdir(), 'callbox-tar-'));
  try {
    return execFileSync('bash', ['-ec', script], {
      cwd,
      input,
      maxBuffer: 64 << 20,
      stdio: 'pipe',
    });
  } finally {
    rmSync(cwd, { recursive: true });
  }
}
