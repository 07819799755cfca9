// The options of `callbox mcp`. Its implementation, and the protocol's SDK, are loaded only when it runs.
import type { Command } from 'commander';
import { withExamples } from '../help.js';
import * as syntax from '../run/syntax.js';
import { type SandboxFlags, withSandboxOptions } from '../sandbox-options.js';

export interface McpFlags extends SandboxFlags {
  readonly env?: string[];
}

export function addMcpCommand(program: Command): void {
  const command = withSandboxOptions(program.command('mcp'))
    .description(
      'Give an AI agent a sandbox, as an MCP server on standard input and output. It needs no running server.',
    )
    .option(
      '-e, --env <NAME[=value]>',
      'set a variable in the sandbox, or pass one on; may be repeated',
      syntax.each(syntax.variable),
    )
    .action(async (flags: McpFlags) =>
      (await import('./main.js')).serveMcp(flags, program.version() ?? ''),
    );
  withExamples(
    command,
    'callbox mcp',
    'callbox mcp --memory 2G --allow pypi.org --allow files.pythonhosted.org',
    'callbox mcp --server http://127.0.0.1:4000',
  );
}
