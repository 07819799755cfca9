import { CallboxError, messageOf } from '#errors';
import { type Builder, type Image, Images, type RuntimeName } from '#runtimes';
import { loadSettings } from '#settings';
import { formatSize, TerminalProgress } from './image-progress.js';
import { RemoteServer } from './remote-server.js';
import { printTable } from './table.js';

type Variables = Record<string, string>;

interface Common {
  readonly runtime?: RuntimeName;
  readonly quiet?: boolean;
  readonly json?: boolean;
  readonly server?: string;
}

/** Prints why `work` failed, or else the sentence that it may resolve with. */
async function run(
  options: Common,
  work: (images: Images) => Promise<string | void>,
): Promise<void> {
  const progress = new TerminalProgress(options.quiet ?? false);
  try {
    const { runtime, dataDir, dockerHost } = loadSettings(process.env);
    const location = { name: options.runtime ?? runtime, dataDir, dockerHost };
    const result = await work(await Images.open(location, progress));
    progress.finish();
    if (result) {
      console.log(result);
    }
  } catch (error) {
    progress.finish();
    console.error(`callbox: ${messageOf(error)}`);
    process.exitCode = 1;
    // Otherwise, after an error, the process would wait for whoever is writing the archive.
    process.stdin.destroy();
  }
}

/** For a tenant's images, which are in that server's database and belong to no runtime. */
async function askServer<Value>(
  address: string,
  query: string,
  variables: object,
  show: (value: Value) => void,
): Promise<void> {
  try {
    show(
      await new RemoteServer(address).ask<Value>(query, variables, new AbortController().signal),
    );
  } catch (error) {
    console.error(`callbox: ${messageOf(error)}`);
    process.exitCode = 1;
  }
}

function done(
  name: string,
  state: 'ready' | 'removed',
  { runtime }: Images,
  { json }: Common,
): string {
  return json
    ? JSON.stringify({ name, runtime, state }, null, 2)
    : `The image "${name}" is ${state} ${state === 'ready' ? 'for' : 'from'} the ${runtime} runtime.`;
}

function printImages(images: readonly Image[], { json, server }: Common): void {
  if (json) {
    console.log(JSON.stringify(images, null, 2));
    return;
  }
  const rows = images.map(({ name, sizeBytes, createdAt, base }) => [
    name,
    sizeBytes === null ? '-' : formatSize(sizeBytes),
    createdAt ?? '-',
    base ?? '-',
  ]);
  const columns = server === undefined ? 3 : 4;
  printTable([['NAME', 'SIZE', 'CREATED', 'BASE'], ...rows].map((row) => row.slice(0, columns)));
}

export function buildImage(
  name: string,
  folder: string | undefined,
  options: Common & { with?: Builder; base?: string; arg?: Variables },
): Promise<void> {
  const args = { ...options.arg, ...(options.base !== undefined && { BASE: options.base }) };
  return run(options, async (images) => {
    await images.build(name, { folder, builder: options.with, args });
    return done(name, 'ready', images, options);
  });
}

export function importImage(
  name: string,
  source: string,
  options: Common & { fromDocker?: boolean; env?: Variables },
): Promise<void> {
  return run(options, async (images) => {
    await (options.fromDocker
      ? images.importFromDocker(name, source, options.env ?? {})
      : images.importPath(name, source, options.env ?? {}));
    return done(name, 'ready', images, options);
  });
}

export function listImages(options: Common): Promise<void> {
  const show = (images: readonly Image[]): void => printImages(images, options);
  return options.server === undefined
    ? run(options, async (images) => show(await images.list()))
    : askServer(options.server, '{ images { name sizeBytes createdAt base } }', {}, show);
}

export function removeImage(name: string, options: Common): Promise<void> {
  if (options.server !== undefined) {
    const query = 'mutation ($name: String!) { deleteImage(name: $name) }';
    return askServer<boolean>(options.server, query, { name }, (wasThere) => {
      if (!wasThere) {
        throw new CallboxError(
          'NOT_FOUND',
          `This tenant has no image ${JSON.stringify(name)} of its own.`,
        );
      }
      console.log(
        options.json
          ? JSON.stringify({ name, state: 'removed' }, null, 2)
          : `The image "${name}" is removed.`,
      );
    });
  }
  return run(options, async (images) => {
    await images.remove(name);
    return done(name, 'removed', images, options);
  });
}
