// Builds with a Docker daemon, which understands any Dockerfile.
import { readdirSync } from 'node:fs';
import { addAbortSignal, type Readable } from 'node:stream';
import type Docker from 'dockerode';
import { badInput, messageOf } from '#errors';
import type { Context } from './contexts.js';
import { Logins } from './docker-logins.js';
import { followDaemon } from './docker-progress.js';
import { baseOf } from './dockerfile.js';
import { FailureSummary } from './failure-summary.js';
import { MAKING_TIMEOUT_MS, type Progress } from './image.js';

/** dockerode would use plain base64, where the daemon reads the kind for URLs, with padding. */
async function encodeLogins(progress: Progress): Promise<Docker.RegistryConfig> {
  const logins = await new Logins((problem) => progress.warn(problem)).findAll();
  const plain = Buffer.from(JSON.stringify(logins)).toString('base64');
  const base64 = plain.replaceAll('+', '-').replaceAll('/', '_');
  return { base64 } as unknown as Docker.RegistryConfig;
}

async function buildOne(
  docker: Docker,
  context: Context,
  progress: Progress,
  log: FailureSummary,
): Promise<string> {
  const registryconfig = await encodeLogins(progress);
  const abortSignal = AbortSignal.timeout(MAKING_TIMEOUT_MS);
  const answer = await docker.buildImage(
    { context: context.folder, src: readdirSync(context.folder) },
    { buildargs: context.args, forcerm: true, registryconfig, abortSignal },
  );

  let id = '';
  await followDaemon(addAbortSignal(abortSignal, answer as Readable), ({ stream = '', aux }) => {
    id = aux?.ID ?? id;
    for (const line of stream.split('\n').filter((text) => text.trim() !== '')) {
      progress.say(line);
      log.add(line);
    }
  });
  return id;
}

/**
 * Builds each on the one before, and the first on `base` if there is one. Resolves with the id of
 * the last, and names none of them.
 */
export async function buildWithDocker(
  docker: Docker,
  contexts: readonly Context[],
  progress: Progress,
  base?: string,
): Promise<string> {
  // A Dockerfile that names its base literally uses the daemon's image, so its base need not be
  // built.
  const takesBase = baseOf(contexts.at(-1)?.text ?? '', { BASE: 'given' }) === 'given';

  let id = takesBase ? (base ?? '') : '';
  for (const context of takesBase ? contexts : contexts.slice(-1)) {
    const args = id === '' ? context.args : { ...context.args, BASE: id };
    const log = new FailureSummary();
    id = await buildOne(docker, { ...context, args }, progress, log).catch((error: unknown) => {
      throw badInput(log.under(`Docker could not build ${context.path}: ${messageOf(error)}`));
    });
  }
  return id;
}
