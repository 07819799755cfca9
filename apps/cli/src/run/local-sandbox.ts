import { parsePatterns } from '#network';
import {
  type Command,
  type CommandResult,
  downloadFile,
  downloadTar,
  RANGES,
  uploadTar,
} from '#sandbox';
import { openLocalSandboxes } from '../local-sandboxes.js';
import type { Chunk, RunSandbox, Running, SandboxRequest } from './run-sandbox.js';

async function* outputOf(command: Command): AsyncGenerator<Chunk> {
  for await (const { stream, missed, data } of command.watch(0)) {
    yield { isStderr: stream === 'STDERR', missed, bytes: data.bytes };
  }
}

async function resultOf(command: Command): Promise<CommandResult> {
  const result = (await command.ended()) as CommandResult;
  await result.locateFaults(result.findings);
  await result.locate(result.calls);
  return result;
}

function runningOf(command: Command): Running {
  return {
    output: outputOf(command),
    sendInput: (bytes) => command.sendInput(bytes, false),
    closeInput: () => command.sendInput(Buffer.alloc(0), true),
    signal: (name) => command.signal(name, 'GROUP'),
    resize: (size) => command.resize(size),
    ended: () => resultOf(command),
  };
}

export async function openLocalSandbox(
  wanted: SandboxRequest,
  signal: AbortSignal,
): Promise<RunSandbox> {
  const sandboxes = await openLocalSandboxes(1, parsePatterns(wanted.network?.allow ?? []));
  try {
    // The sandbox ends with this process, so it needs no short TTL for cleanup.
    const sandbox = await sandboxes.create(
      { ...wanted, ttlSeconds: RANGES.ttlSeconds.most },
      signal,
    );
    return {
      unenforced: sandbox.unenforced,
      putTar: (folder, tar) => uploadTar(sandbox, folder, tar, { keepsOwners: false, signal }),
      getTar: (folder) => downloadTar(sandbox, folder, { signal }),
      async getFile(path) {
        const { item, content } = await downloadFile(sandbox, path, { signal });
        return { mode: item.mode, content };
      },
      start: async (command) => runningOf(await sandbox.commands.start(command, false)),
      close: () => sandboxes.close(),
    };
  } catch (error) {
    await sandboxes.close();
    throw error;
  }
}
