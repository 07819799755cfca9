// `callbox sandbox`: a server's sandboxes, through the SDK.
import { type Callbox, type LabelInput, type SandboxInfo, type SandboxOptions } from '#client';
import { badInput, CallboxError, messageOf } from '#errors';
import { formatSize } from './image-progress.js';
import { printable } from './printable.js';
import { connectTo } from './run/remote-sandbox.js';
import { inOurWords, say } from './run/report.js';
import { type SandboxFlags, sandboxRequestOf } from './sandbox-options.js';
import { printTable } from './table.js';

export interface Flags {
  readonly server?: string;
  readonly json?: boolean;
}

export interface ListFlags extends Flags {
  readonly label?: LabelInput[];
}

export interface CreateFlags extends ListFlags, SandboxFlags {
  readonly env?: string[];
  readonly ttl?: number;
  readonly idle?: number;
  readonly persist?: boolean;
  readonly keep?: number;
  readonly start?: string[];
}

/** Prints the result of `work`, as JSON or as the rows that `rowsOf` makes of it, or else why it failed. */
async function report<Result>(
  { server, json }: Flags,
  work: (callbox: Callbox) => Promise<Result>,
  rowsOf: (result: Result) => string[][],
): Promise<void> {
  try {
    if (server === undefined) {
      throw badInput('Give --server, such as --server http://127.0.0.1:4000.');
    }
    const result = await work(await connectTo(server));
    if (json) {
      console.log(JSON.stringify(result, null, 2));
    } else {
      printTable(rowsOf(result).map((row) => row.map(printable)));
    }
  } catch (error) {
    say(inOurWords(messageOf(error)));
    process.exitCode = 1;
  }
}

function labelsOf({ labels }: SandboxInfo): string {
  return labels.map(({ key, value }) => `${key}=${value}`.replaceAll('\n', ' ')).join(',') || '-';
}

function stateOf({ id, state }: SandboxInfo): string[][] {
  return [[`${id} is ${state.toLowerCase()}.`]];
}

export function create(flags: CreateFlags): Promise<void> {
  const { env, label, ttl, idle, keep, start, persist = (keep ?? start) !== undefined } = flags;
  const options: SandboxOptions = {
    ...(sandboxRequestOf(flags) as SandboxOptions),
    ...{ env, labels: label, ttlSeconds: ttl, idleSeconds: idle },
    persist: persist ? { keepSeconds: keep, start: start?.map((shell) => ({ shell })) } : undefined,
  };
  return report(
    flags,
    async (callbox) => (await callbox.createSandbox(options)).info,
    ({ id }) => [[id]],
  );
}

export function list(flags: ListFlags): Promise<void> {
  return report(
    flags,
    (callbox) => callbox.sandboxes({ labels: flags.label }),
    (all) => [
      ['ID', 'STATE', 'IMAGE', 'EXPIRES', 'LABELS'],
      ...all.map((each) => [each.id, each.state, each.image, each.expiresAt, labelsOf(each)]),
    ],
  );
}

export function show(id: string, flags: Flags): Promise<void> {
  return report(
    flags,
    async (callbox) =>
      (await callbox.attach(id)).inspect(['usage', 'network', 'previews', 'outbound']),
    ({ usage, persistence, ...info }) => [
      ['state', info.state],
      ['image', info.image],
      ['expires', info.expiresAt],
      ['labels', labelsOf({ ...info, persistence })],
      ...(persistence ? [['saved', persistence.savedAt ?? 'not yet']] : []),
      ...(persistence?.saveError ? [['not saved', persistence.saveError]] : []),
      ['memory', `${formatSize(Number(usage.memoryBytes))} of ${info.limits.memoryMb} MiB`],
      ['files', formatSize(Number(usage.diskBytes))],
      ['CPU time', `${usage.cpuMs} ms`],
      ['may reach', info.network?.allow.join(', ') || 'nothing'],
      ...info.outbound.map(({ host, port, problem }) => [
        'tried',
        `${host}${port ? `:${port}` : ''} ${problem ? `(${problem})` : ''}`,
      ]),
      ...info.previews.map(({ port, url }) => [`port ${port}`, url]),
    ],
  );
}

export function stop(id: string, flags: Flags): Promise<void> {
  return report(flags, async (callbox) => (await callbox.attach(id)).stop(), stateOf);
}

export function start(id: string, flags: Flags): Promise<void> {
  return report(flags, async (callbox) => (await callbox.attach(id)).resume(), stateOf);
}

export function destroy(id: string, flags: Flags): Promise<void> {
  // With no attach first, which a lost sandbox would refuse.
  const query = 'mutation ($id: ID!) { destroyed: destroySandbox(id: $id) }';
  return report(
    flags,
    async (callbox) => {
      const { destroyed } = await callbox.request<{ destroyed: boolean }>(query, { id });
      if (!destroyed) {
        throw new CallboxError('NOT_FOUND', `There is no sandbox ${JSON.stringify(id)}.`);
      }
      return { id, destroyed };
    },
    () => [[`${id} is destroyed.`]],
  );
}

export function allow(id: string, names: string[], flags: Flags): Promise<void> {
  const network = { allow: names.join() === 'none' ? [] : names };
  return report(
    flags,
    async (callbox) => (await callbox.attach(id)).setNetwork(network),
    (info) => [[`${id} may reach ${info.network?.allow.join(', ') || 'nothing'}.`]],
  );
}

export function preview(id: string, port: number, flags: Flags): Promise<void> {
  return report(
    flags,
    async (callbox) => (await callbox.attach(id)).createPreview(port),
    ({ url }) => [[url]],
  );
}
