import { z } from 'zod';
import type { ProcessInfo } from '#client';
import { CallboxError } from '#errors';
import { excerptOf, PART_CHARACTERS, section } from '../excerpt.js';
import { defineTool, READ_ONLY } from '../tool.js';
import { compactJson } from '../values.js';

const PARTS = [
  ...(['processes', 'sockets', 'locks', 'ipcObjects', 'usage'] as const),
  ...(['names', 'stdout', 'stderr', 'network', 'outbound'] as const),
];

const CHARACTERS = 2 * PART_CHARACTERS;

function linesOf(process: ProcessInfo): string[] {
  const { pid, ppid, state, name, argv, controlled, blockedIn, descriptors } = process;
  const program = controlled ? '(takes make_calls)' : argv.join(' ') || name;
  const onDescriptor = typeof blockedIn?.fd === 'number' ? ` on fd ${blockedIn.fd}` : '';
  const blocked = blockedIn ? ` in ${blockedIn.trace ?? blockedIn.call + onDescriptor}` : '';
  return [
    `pid ${pid}, parent ${ppid}, ${state}${blocked}: ${program}`,
    ...descriptors.map(({ fd, target, flags }) => `  fd ${fd}: ${target} ${flags.join('|')}`),
  ];
}

function show(value: unknown): string {
  return Array.isArray(value) ? value.map(compactJson).join('\n') || 'none' : compactJson(value);
}

export const inspectSandbox = defineTool('inspect_sandbox', {
  description:
    "Looks inside the sandbox, without disturbing it. By default it gives the sandbox's image and limits, and each process with its open descriptors and the call that it is blocked in, which explains most hangs and deadlocks.",
  input: {
    parts: z
      .array(z.enum(PARTS))
      .default(['processes'])
      .describe(
        'names, stdout and stderr are those of the processes of make_calls. network is what may be reached, and outbound the latest attempts, refused ones too.',
      ),
    pid: z
      .int()
      .optional()
      .describe(
        'In place of parts: all about one process, with its ids, signals, limits and memory map.',
      ),
  },
  annotations: READ_ONLY,
  run: ({ parts, pid }, session, signal) =>
    session.use(async ({ sandbox }) => {
      if (pid !== undefined) {
        const { processes } = await sandbox.inspect(['processes'], { memoryMap: true, signal });
        const found = processes.find((process) => process.pid === pid);
        if (!found) {
          throw new CallboxError(
            'NOT_FOUND',
            `There is no process ${pid}. Leave out pid to list them.`,
          );
        }
        return excerptOf(compactJson(found), CHARACTERS, `Read /proc/${pid} with run_command.`);
      }

      const info = await sandbox.inspect(parts, { signal });
      const { id, image, architecture, uid, limits } = info;
      const sections = parts.flatMap((part) =>
        section(
          part,
          part === 'processes' ? info.processes.flatMap(linesOf).join('\n') : show(info[part]),
        ),
      );
      const text = [compactJson({ id, image, architecture, uid, limits }), ...sections].join('\n');
      return excerptOf(text, CHARACTERS, 'Ask for one part, or one pid.');
    }),
});
