import { describe, expect, test } from '@jest/globals';
import { AuthenticationError, connect, SandboxEndedError, UnavailableError } from '#client';
import { all, behindProxy, newSandbox, shared, TRANSPORTS } from './support.js';

/** One request of each kind: a query, mutations, both plain routes and a subscription. */
function usesOf(sandbox) {
  return [
    () => sandbox.inspect([]),
    () => sandbox.calls.getpid(),
    () => sandbox.run('true'),
    () => sandbox.files.read('a'),
    () => sandbox.files.write('a', 'b'),
    () => sandbox.files.watch(),
  ];
}

async function expectEach(uses, kind, cure) {
  for (const use of uses) {
    const failing = use();
    await expect(failing).rejects.toBeInstanceOf(kind);
    await expect(failing).rejects.toThrow(cure);
  }
}

describe.each(TRANSPORTS)('over %s, one class of error names the cure', (transport) => {
  test('for a wrong key', async () => {
    const callbox = connect({ ...shared.options, transport, key: 'cbx_wrong' });
    const uses = [
      () => callbox.createSandbox(),
      () => callbox.checkpoints.export('a'),
      () => all(callbox.endings()),
      async () => connect({ ...shared.options, key: '' }),
    ];
    await expectEach(uses, AuthenticationError, 'CALLBOX_API_KEY');
  });

  test('for a server that is away', async () => {
    const { proxy, sandbox } = await behindProxy({ transport, retryMs: 1 });
    await proxy.close();
    await expectEach(usesOf(sandbox), UnavailableError, 'callbox serve');
  });

  test('for a sandbox that has ended or is unknown, but not for a missing file', async () => {
    const callbox = connect({ ...shared.options, transport });
    const sandbox = await callbox.attach((await newSandbox()).id);
    const command = await sandbox.start('sleep 600');
    await expect(sandbox.files.read('a')).rejects.not.toBeInstanceOf(SandboxEndedError);

    await sandbox.destroy();
    const uses = [...usesOf(sandbox), () => command.wait(), () => all(command)];
    await expectEach(uses, SandboxEndedError, 'Create a new one');
    await expectEach([() => callbox.attach('unknown')], SandboxEndedError, 'createSandbox');
  });
});
