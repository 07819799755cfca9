import { CallboxError, messageOf } from '#errors';
import { findUnheld, type Gap, sentencesOf } from './enforcement.js';
import { unavailable } from './errors.js';
import { openNativeRuntime } from './native/native-runtime.js';
import type { Runtime, RuntimeName, RuntimeOptions } from './runtime.js';
import { trialSpec } from './spec.js';

type Openers = Readonly<Record<RuntimeName, () => Promise<Runtime>>>;

/** A runtime works, but cannot enforce a limit that the settings require. */
export class LimitsNotEnforced extends CallboxError {
  constructor(unheld: readonly Gap[]) {
    super(
      'UNAVAILABLE',
      [
        'A server that listens beyond loopback must hold every limit, and this host cannot.',
        ...sentencesOf(unheld),
        `Mend that, or listen on 127.0.0.1, or accept it with CALLBOX_ALLOW_UNENFORCED=${unheld.map(({ subject }) => subject).join()}.`,
      ].join('\n'),
    );
  }
}

/**
 * Why another runtime would be better: memory has no cgroup, or a required limit is not enforced.
 */
function shortfallsOf({ gaps = [] }: Runtime, options: RuntimeOptions): string[] {
  const unheld = findUnheld(gaps, options.requiredLimits ?? []);
  return sentencesOf(gaps.filter((gap) => gap.subject === 'memory' || unheld.includes(gap)));
}

/** Docker, if it has no shortfall and can start the default image. */
async function openBetter(options: RuntimeOptions, open: Openers): Promise<Runtime | undefined> {
  let docker: Runtime | undefined;
  try {
    docker = await open.docker();
    if (shortfallsOf(docker, options).length === 0) {
      const trial = await docker.start(trialSpec(options.image ?? docker.defaultImage));
      await trial.destroy();
      return docker;
    }
  } catch (error) {
    options.log.debug({ reason: messageOf(error) }, 'the docker runtime cannot run either');
  }
  await docker?.close();
  return undefined;
}

async function openBest(options: RuntimeOptions, open: Openers): Promise<Runtime> {
  let native: Runtime;
  try {
    native = await open.native();
  } catch (error) {
    const reason = messageOf(error);
    options.log.info({ reason }, 'trying the docker runtime, as the native one cannot run');
    return open.docker().catch((second: unknown) => {
      throw unavailable(`No runtime works on this machine.\n${reason}\n${messageOf(second)}`);
    });
  }

  const shortfalls = shortfallsOf(native, options);
  const docker = shortfalls.length > 0 ? await openBetter(options, open) : undefined;
  if (docker) {
    options.log.info({ shortfalls }, 'using the docker runtime, which enforces more than native');
    await native.close();
  }
  return docker ?? native;
}

/** Opens the runtime that is named, or else the best that runs. It must hold the required limits. */
export async function chooseRuntime(options: RuntimeOptions, open: Openers): Promise<Runtime> {
  const runtime = await (options.name ? open[options.name]() : openBest(options, open));
  const unheld = findUnheld(runtime.gaps ?? [], options.requiredLimits ?? []);
  if (unheld.length === 0) {
    return runtime;
  }

  await runtime.close();
  throw new LimitsNotEnforced(unheld);
}

/** On this machine. Rejects with UNAVAILABLE, and a message that says why and what to do about it. */
export function openRuntime(options: RuntimeOptions): Promise<Runtime> {
  return chooseRuntime(options, {
    native: () => openNativeRuntime(options),
    docker: async () => (await import('./docker/docker-runtime.js')).openDockerRuntime(options),
  });
}
