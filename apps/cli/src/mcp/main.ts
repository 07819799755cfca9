// `callbox mcp`. Standard output carries the protocol and nothing else.
import { McpServer } from '@modelcontextprotocol/server';
import { serveStdio, StdioServerTransport } from '@modelcontextprotocol/server/stdio';
import { messageOf } from '#errors';
import { inOurWords, say } from '../run/report.js';
import { backendOf } from './backend.js';
import type { McpFlags } from './command.js';
import { Session } from './session.js';
import { describeCall } from './handlers/call-reference.js';
import { makeCalls } from './handlers/calls.js';
import { checkpoint } from './handlers/checkpoints.js';
import { continueCommand, runCommand } from './handlers/commands.js';
import { editFile, listFiles, readFile, writeFile } from './handlers/files.js';
import { inspectSandbox } from './handlers/inspect.js';
import { previewPort } from './handlers/previews.js';

const CLEAN_UP_MS = 10_000;

const TOOLS = [
  ...[runCommand, continueCommand, readFile, writeFile, editFile, listFiles],
  ...[makeCalls, describeCall, inspectSandbox, checkpoint, previewPort],
];

/** `serveStdio` takes `onclose` for itself. A transport closes when its input ends or its output breaks. */
class Transport extends StdioServerTransport {
  constructor(private readonly afterClose: () => void) {
    super();
  }

  override async close(): Promise<void> {
    await super.close();
    this.afterClose();
  }
}

function instructionsFor({ allow, writableRoot }: McpFlags): string {
  return [
    "These tools all work in one disposable Linux sandbox, which is made at first use and destroyed when this connection ends. None reaches the user's own files.",
    `Work in /work.${writableRoot ? '' : ' Only /work, /tmp and /dev/shm are writable.'}`,
    allow
      ? `The network reaches only: ${allow.join(', ')}.`
      : 'There is no network but its own loopback, so nothing can be downloaded. The user can change that with the option --allow.',
  ].join(' ');
}

function openSession(flags: McpFlags): Session {
  try {
    return new Session(backendOf(flags), flags);
  } catch (error) {
    say(messageOf(error));
    process.exit(1);
  }
}

export function serveMcp(flags: McpFlags, version: string): void {
  const session = openSession(flags);

  let isEnding = false;
  async function end(): Promise<void> {
    if (isEnding) {
      return;
    }
    isEnding = true;
    const giveUp = (reason: string): never => {
      say(`The sandbox or its checkpoints may be left on the server: ${inOurWords(reason)}`);
      process.exit(1);
    };
    setTimeout(giveUp, CLEAN_UP_MS, 'It did not answer.');
    await session.close().catch((error: unknown) => giveUp(messageOf(error)));
    process.exit(0);
  }
  for (const signal of ['SIGINT', 'SIGTERM', 'SIGHUP']) {
    process.on(signal, () => void end());
  }
  // A client that was killed has closed this too, and that must not cut the clean-up short.
  process.stderr.on('error', () => undefined);

  function createServer(): McpServer {
    const instructions = instructionsFor(flags);
    const server = new McpServer({ name: 'callbox', version }, { instructions });
    TOOLS.forEach((register) => register(server, session));
    return server;
  }
  serveStdio(createServer, {
    transport: new Transport(() => void end()),
    onerror: ({ message }) => say(message),
  });
}
