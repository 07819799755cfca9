import { execFileSync } from 'node:child_process';
import { join } from 'node:path';
import { expect, test } from '@jest/globals';
import { cliArguments, serverEnvironment } from '../support/server.js';
import { classroom } from './support.js';

const assignment = (hint) => `
  name: Reads the image
  image: course
  tests:
    - name: finds version 2
      hint: ${hint} # ${hint}
      steps:
        - call: { open: { path: /version, flags: O_RDONLY, as: f } }
        - { call: { read: { fd: f, count: 9 } }, result: { data: "2" } }`;

test('a new hint regrades nobody and reaches the page, and a new image regrades everybody', async () => {
  const room = classroom({ 'assignment.yaml': assignment('first hint'), 'class/a/a': 'a' });
  const importImage = (version) => {
    room.write({ 'root/version': version });
    execFileSync(process.execPath, cliArguments(['image', 'import', 'course', 'root', '--quiet']), {
      cwd: room.folder,
      stdio: 'pipe',
      env: serverEnvironment(join(room.folder, '.data'), { CALLBOX_RUNTIME: 'native' }),
    });
  };
  const grade = async () => JSON.parse((await room.run('.', 'class', '--json')).stdout);

  importImage('1');
  expect(await grade()).toMatchObject({ mean: 0, resumed: 0 });

  room.write({ 'assignment.yaml': assignment('second hint') });
  expect(await grade()).toMatchObject({ mean: 0, resumed: 1 });
  expect(room.read('grades/students/a.html')).toContain('second hint');

  importImage('2');
  expect(await grade()).toMatchObject({ mean: 1, resumed: 0 });
});
