import { spawnSync } from 'node:child_process';
import { expect, test } from '@jest/globals';
import { findProgram, LOCAL_ARCHITECTURE } from '../../libs/runtimes/src/programs.js';
import { has } from '../support/prerequisites.js';

const [other, processor] =
  LOCAL_ARCHITECTURE === 'arm64' ? ['x86_64', 'x86_64'] : ['arm64', 'aarch64'];

if (has('crossCompilers')) {
  test("the build has the other architecture's programs, and they run there", () => {
    const complaintOf = (name) =>
      spawnSync(`qemu-${processor}-static`, [findProgram(name, other)], { encoding: 'utf8' })
        .stderr;

    expect(complaintOf('launcher')).toContain('usage: launcher');
    expect(complaintOf('helper')).toContain('only runs as PID 1');
  });
}

test('without them, the compiler to install is named', () => {
  expect(() => findProgram('helper', other, '/absent')).toThrow(
    new RegExp(`The host is ${other}.*install ${processor}-linux-gnu-gcc.*npm run build`),
  );
});
