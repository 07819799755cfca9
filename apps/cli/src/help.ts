import type { Command } from 'commander';

/** Every command's help ends with lines that can be typed as they stand. */
export function withExamples(command: Command, ...examples: string[]): Command {
  const lines = examples.map((line) => `  ${line}`);
  return command.addHelpText('after', ['\nExamples:', ...lines].join('\n'));
}
