import { spawnSync } from 'node:child_process';
import { expect, test } from '@jest/globals';

/** The messages that a process logs, when `ending` is what it does straight after the second. */
function messagesBefore(ending) {
  const program = `
    import { createLog } from './dist/apps/api/src/logging/log.js';
    const log = createLog('info');
    log.info('first');
    await new Promise(setImmediate);
    log.info('second');
    log.error('third');
    ${ending}`;
  const { stderr } = spawnSync(process.execPath, ['--input-type=module', '-e', program]);
  const lines = stderr.toString().match(/^\{"level".*/gm) ?? [];
  return lines.map((line) => JSON.parse(line).msg);
}

test.each([
  '',
  'process.exit(1)',
  'throw new Error()',
  "setImmediate(() => process.kill(process.pid, 'SIGKILL'))",
])('no line is lost or out of order when the process ends with `%s`', (ending) => {
  expect(messagesBefore(ending)).toEqual(['first', 'second', 'third']);
});
