import { messageOf } from '#errors';
import { unavailable } from './errors.js';
import { openNativeRuntime } from './native/native-runtime.js';
import type { Runtime, RuntimeOptions } from './runtime.js';

async function openDocker(options: RuntimeOptions): Promise<Runtime> {
  const { openDockerRuntime } = await import('./docker/docker-runtime.js');
  return openDockerRuntime(options);
}

async function openWhicheverRuns(options: RuntimeOptions): Promise<Runtime> {
  let reason: string;
  try {
    return await openNativeRuntime(options);
  } catch (error) {
    reason = messageOf(error);
  }

  options.log.info({ reason }, 'trying the docker runtime, as the native one cannot run');
  try {
    return await openDocker(options);
  } catch (error) {
    throw unavailable(`No runtime works on this machine.\n${reason}\n${messageOf(error)}`);
  }
}

/** Rejects with UNAVAILABLE, and a message that says why and what to do about it. */
export function openRuntime(options: RuntimeOptions): Promise<Runtime> {
  switch (options.name) {
    case 'native':
      return openNativeRuntime(options);
    case 'docker':
      return openDocker(options);
    case undefined:
      return openWhicheverRuns(options);
  }
}
