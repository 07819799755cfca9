// The options of the commands that make one sandbox.
import type { Command } from 'commander';
import type { SandboxRequest } from './run/run-sandbox.js';
import * as syntax from './run/syntax.js';

export interface SandboxFlags {
  readonly server?: string;
  readonly from?: string;
  readonly image?: string;
  readonly writableRoot?: boolean;
  readonly memory?: number;
  readonly disk?: number;
  readonly processes?: number;
  readonly cpus?: number;
  readonly allow?: readonly string[];
  readonly user?: syntax.User;
}

export function withSandboxOptions(command: Command): Command {
  return command
    .option('--server <url>', 'use this server, with the key in CALLBOX_API_KEY')
    .option('--from <checkpoint>', "start with the files of one of that server's checkpoints")
    .option('--image <name>', 'one that "callbox image list" shows')
    .option('--writable-root', "let it change the image's files, as an install does")
    .option('--memory <size>', 'for processes and files (default: 512M)', syntax.mebibytes)
    .option(
      '--disk <size>',
      'of each of /work, /tmp, /dev/shm and a writable root (default: 128M)',
      syntax.mebibytes,
    )
    .option('--processes <count>', 'with threads (default: 256)', syntax.count)
    .option('--cpus <number>', 'its share of the processors (default: 1)', syntax.fraction)
    .option(
      '--allow <name[:port]>',
      'let it reach this host, such as pypi.org; may be repeated',
      syntax.each(String),
    )
    .option('-u, --user <uid[:gid]>', 'or root (default: 1000)', syntax.user);
}

export function sandboxRequestOf(flags: SandboxFlags): SandboxRequest {
  const { image, writableRoot, from, user, allow, processes, cpus } = flags;
  return {
    ...{ image, writableRoot, from, ...user },
    network: allow && { allow: [...allow] },
    limits: { memoryMb: flags.memory, diskMb: flags.disk, processes, cpus },
  };
}
