import { expect, test } from '@jest/globals';
import { runExample } from '../support/index.js';

test('the pipeline ends once the shell closes its end, with the output in the file', async () => {
  expect(await runExample('pipeline')).toMatchObject({
    runEcho: { state: 'REPLACED' },
    runTr: { state: 'REPLACED' },
    waitForEcho: { status: { exitCode: 0 } },
    trIsStillReading: { ret: 0 },
    waitForTr: {
      status: { exitCode: 0 },
      snapshot: { entries: [{ path: '/work/shout.txt', content: { text: 'HELLO PIPELINE\n' } }] },
    },
  });
});
