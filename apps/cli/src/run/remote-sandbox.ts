import { posix } from 'node:path';
import { Readable } from 'node:stream';
import {
  type Callbox,
  type Command,
  connect,
  type Sandbox,
  type SandboxOptions,
  type Signal,
  type StartOptions,
} from '#client';
import type { CommandInput } from '#sandbox';
import { keepAlive } from '../keep-alive.js';
import { endpointOf, keyForServer } from '../remote-server.js';
import { attempt } from './interruptions.js';
import type {
  Chunk,
  Outcome,
  RunSandbox,
  RemoteFile,
  Running,
  SandboxRequest,
} from './run-sandbox.js';

/**
 * The retry time for a server that has not answered yet. After that the SDK's longer one applies.
 */
const FIRST_CONTACT_RETRY_MS = 2000;
const CLEAN_UP_MS = 10_000;
const MOST_LINKS = 40;

async function* outputOf(command: Command, signal: AbortSignal): AsyncGenerator<Chunk> {
  for await (const { stream, missed, data } of command.output({ signal })) {
    yield { isStderr: stream === 'STDERR', missed: Number(missed), bytes: data };
  }
}

class RemoteSandbox implements RunSandbox {
  private readonly renewal: NodeJS.Timeout | undefined;
  private unfinished: Command | undefined;

  constructor(
    private readonly sandbox: Sandbox,
    private readonly isOurs: boolean,
    private readonly signal: AbortSignal,
  ) {
    this.renewal = isOurs ? keepAlive(sandbox) : undefined;
  }

  get unenforced(): readonly string[] {
    return this.sandbox.info.unenforced;
  }

  putTar(folder: string, tar: AsyncIterable<Buffer>): Promise<unknown> {
    return this.sandbox.files.uploadArchive(folder, tar, { signal: this.signal });
  }

  async getTar(folder: string): Promise<AsyncIterable<Buffer>> {
    return Readable.fromWeb(
      await this.sandbox.files.downloadArchive(folder, { signal: this.signal }),
    );
  }

  async getFile(path: string): Promise<RemoteFile> {
    const mode = await this.modeOf(path);
    return { mode, content: await this.sandbox.files.stream(path, { signal: this.signal }) };
  }

  async start({ argv, shell, ...options }: CommandInput): Promise<Running> {
    const { signal } = this;
    // No abort signal here: a command that started without our learning its id could not be killed.
    const command = await this.sandbox.start(argv ?? shell ?? '', options as StartOptions);
    this.unfinished = command;

    return {
      output: outputOf(command, signal),
      sendInput: (bytes) => command.write(bytes),
      closeInput: () => command.closeInput(),
      signal: (name) => command.kill(name as Signal),
      resize: (size) => command.resize(size),
      ended: async (): Promise<Outcome> => {
        const result = await command.wait({ output: false, source: true, signal });
        this.unfinished = undefined;
        return { ...result, usage: { ...result.usage, maxRssKb: Number(result.usage.maxRssKb) } };
      },
    };
  }

  createImage(name: string): Promise<unknown> {
    return this.sandbox.createImage(name, { signal: this.signal });
  }

  async close(): Promise<void> {
    const signal = AbortSignal.timeout(CLEAN_UP_MS);
    clearInterval(this.renewal);
    await (this.isOurs
      ? this.sandbox.destroy({ signal })
      : attempt(() => this.unfinished?.kill('SIGKILL', { signal })));
  }

  private async modeOf(path: string, links = 0): Promise<number> {
    const { signal } = this;
    const [entry] = (await this.sandbox.files.list(path, { target: true, maxEntries: 1, signal }))
      .entries;
    return entry?.target && links < MOST_LINKS
      ? this.modeOf(posix.resolve('/work', posix.dirname(path), entry.target), links + 1)
      : (entry?.mode ?? 0o644);
  }
}

/** Fails soon if no server is there. */
export async function connectTo(address: string, signal?: AbortSignal): Promise<Callbox> {
  const server = { url: endpointOf(address).href, key: keyForServer() };
  await connect({ ...server, retryMs: FIRST_CONTACT_RETRY_MS }).request(
    '{ __typename }',
    {},
    { signal },
  );
  return connect(server);
}

/** `wanted` is a new sandbox, or the id of one that exists. */
export async function openRemoteSandbox(
  address: string,
  wanted: SandboxRequest | string,
  signal: AbortSignal,
): Promise<RunSandbox> {
  const callbox = await connectTo(address, signal);
  return typeof wanted === 'string'
    ? new RemoteSandbox(await callbox.attach(wanted, { signal }), false, signal)
    : new RemoteSandbox(
        await callbox.createSandbox({ ...(wanted as SandboxOptions), signal }),
        true,
        signal,
      );
}
