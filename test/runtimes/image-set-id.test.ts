// Rules without a trace use a seccomp filter, under which set-ID bits would have no effect.
import { execFile, execFileSync } from 'node:child_process';
import { chmodSync, chownSync, copyFileSync, mkdirSync, mkdtempSync } from 'node:fs';
import { dirname, join } from 'node:path';
import { promisify } from 'node:util';
import { beforeAll, describe, expect, test } from '@jest/globals';
import { cliArguments, serverEnvironment } from '../support/server.js';
import { Fixture, RUNTIMES } from './fixture.js';
import { imageCommand } from './image-command.js';

const SOURCE = `#include <stdio.h>
#include <sys/prctl.h>
#include <unistd.h>
int main(void) { printf("%d %d", geteuid(), prctl(PR_GET_NO_NEW_PRIVS, 0, 0, 0, 0)); }`;

const fixture = new Fixture();

beforeAll(() => {
  execFileSync('cc', ['-static', '-xc', '-', '-o', fixture.path('owner')], { input: SOURCE });
});

describe.each(RUNTIMES)('on %s', (name) => {
  /** Gives the effective uid and no_new_privs of an image's one program, which is set-user-ID. */
  async function runDenied(path) {
    const root = mkdtempSync(fixture.path('root-'));
    const file = join(root, path);
    mkdirSync(dirname(file), { recursive: true });
    copyFileSync(fixture.path('owner'), file);
    chownSync(file, 77, 77);
    chmodSync(file, 0o4755);
    chmodSync(root, 0o755);

    const settings = fixture.settings(name);
    expect((await imageCommand(settings, ['import', 'set-id', root])).status).toBe(0);
    const env = serverEnvironment(settings.dataDir, {
      CALLBOX_RUNTIME: name,
      DOCKER_HOST: settings.dockerHost,
    });
    const words = cliArguments(['run', '--image', 'set-id', '--deny', 'socket', path]);
    return (await promisify(execFile)(process.execPath, words, { env })).stdout;
  }

  test.each(['/usr/bin/tool', '/opt/course/bin/passwd'])(
    "an image's %s keeps its rights under deny",
    async (path) => expect(await runDenied(path)).toBe('77 0'),
  );

  test("the distribution's passwd does not cost an image the filter", async () => {
    expect(await runDenied('/usr/bin/passwd')).toBe('1000 1');
  });
});
