import { chooseRuntime } from '../open-runtime.js';
import type { Runtime, RuntimeOptions } from '../runtime.js';
import { openRemoteDocker } from './remote-docker.js';
import type { RemoteMachine } from './remote-machine.js';
import { openRemoteNative } from './remote-native.js';

export { SshConnection } from './connection.js';
export { RemoteMachine } from './remote-machine.js';

/** Closing the runtime leaves the connection open. */
export function openRemoteRuntime(
  machine: RemoteMachine,
  options: RuntimeOptions,
  owner: string,
): Promise<Runtime> {
  return chooseRuntime(options, {
    native: () => openRemoteNative(machine, options),
    docker: () => openRemoteDocker(machine, options, owner),
  });
}
