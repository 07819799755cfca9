// Why there was no child to wait for.
import { signalsIn } from '#syscalls';
import { bigintIn, parseFields, readStats } from '../inspect/proc.js';
import type { ExplanationContext } from './context.js';

const CHILDREN_LISTED = 10;

async function ignoresChildren({ peeker, pid }: ExplanationContext): Promise<boolean> {
  const status = parseFields((await peeker.file(`/proc/${pid}/status`)) ?? '');
  return signalsIn(bigintIn(status.get('SigIgn'), '0x'), peeker.abi).includes('SIGCHLD');
}

export async function explainChildren(context: ExplanationContext): Promise<string | undefined> {
  if (context.errno !== 'ECHILD') {
    return undefined;
  }
  const { pid, args, view } = context;
  const all = await readStats(context.peeker);
  const children = all.filter(({ ppid }) => ppid === pid).map((child) => child.pid);

  const wanted = 'pid' in args ? Number(view.register('pid')) : -1;
  const stranger = all.find((each) => each.pid === wanted && each.ppid !== pid);
  if (stranger) {
    return `Process ${wanted} is not a child of process ${pid}: its parent is ${stranger.ppid}. A process can only wait for its own children.`;
  }

  const situation =
    children.length === 0
      ? `Process ${pid} has no child to wait for.`
      : `No child of process ${pid} matches. Its children are ${children.slice(0, CHILDREN_LISTED).join(', ')}${children.length > CHILDREN_LISTED ? ' and more' : ''}.`;
  return (await ignoresChildren(context))
    ? `${situation} It ignores SIGCHLD, so its children are reaped as they end.`
    : `${situation} A child that has been waited for is gone.`;
}
