import { messageOf } from '#errors';
import { unavailable } from './errors.js';
import { openNativeRuntime } from './native/native-runtime.js';
import type { Runtime, RuntimeName, RuntimeOptions } from './runtime.js';

type Openers = Readonly<Record<RuntimeName, () => Promise<Runtime>>>;

/** Opens the runtime that is named, or else whichever runs. */
export async function chooseRuntime(options: RuntimeOptions, open: Openers): Promise<Runtime> {
  if (options.name !== undefined) {
    return open[options.name]();
  }

  let reason: string;
  try {
    return await open.native();
  } catch (error) {
    reason = messageOf(error);
  }

  options.log.info({ reason }, 'trying the docker runtime, as the native one cannot run');
  try {
    return await open.docker();
  } catch (error) {
    throw unavailable(`No runtime works on this machine.\n${reason}\n${messageOf(error)}`);
  }
}

/** On this machine. Rejects with UNAVAILABLE, and a message that says why and what to do about it. */
export function openRuntime(options: RuntimeOptions): Promise<Runtime> {
  return chooseRuntime(options, {
    native: () => openNativeRuntime(options),
    docker: async () => (await import('./docker/docker-runtime.js')).openDockerRuntime(options),
  });
}
