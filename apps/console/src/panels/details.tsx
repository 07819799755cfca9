// What the sandbox is, and how much of its limits it uses.
import { Fragment, type JSX } from 'preact';
import type { Long } from '../kernel/facts.js';
import type { Session } from '../state/session.js';
import { useLoaded } from '../ui/hooks.js';
import { showSize, visible } from '../ui/words.js';

const POLL_MS = 2000;
const FIELDS = 'limits { memoryMb diskMb processes } usage { memoryBytes workBytes cpuMs }';

interface Resources {
  readonly limits: Readonly<Record<'memoryMb' | 'diskMb' | 'processes', number>>;
  readonly usage: Readonly<Record<'memoryBytes' | 'workBytes' | 'cpuMs', Long>>;
}

function describeResources({ limits, usage }: Resources): string[][] {
  return [
    ['Memory', `${showSize(usage.memoryBytes)} of ${limits.memoryMb} MiB`],
    ['Files in /work', `${showSize(usage.workBytes)} of ${limits.diskMb} MiB`],
    ['CPU time', `${(Number(usage.cpuMs) / 1000).toFixed(2)} s`],
    ['Processes', `at most ${limits.processes}`],
  ];
}

export function Details({ session }: { session: Session }): JSX.Element {
  const { id, image, uid, gid, writableRoot, labels, persistence } = session.summary.value;
  const { value } = useLoaded(() => session.query<Resources>(FIELDS), [], POLL_MS);
  const savedAt = persistence?.savedAt;

  const rows = [
    ['Id', id],
    ['Image', `${image}, ${writableRoot ? 'writable' : 'read-only'}`],
    ['User', `uid ${uid}, gid ${gid}`],
    ['At its end', persistence ? 'It stops, and its files are kept' : 'Its files are lost'],
    ...(savedAt ? [['Last saved', new Date(savedAt).toLocaleString()]] : []),
    ...(value ? describeResources(value) : []),
    ...labels.map(({ key, value: text }) => [`Label ${visible(key)}`, visible(text)]),
  ];
  return (
    <div class="scroll padded">
      <dl class="facts">
        {rows.map(([name, text]) => (
          <Fragment key={name}>
            <dt>{name}</dt>
            <dd>{text}</dd>
          </Fragment>
        ))}
      </dl>
    </div>
  );
}
