// A running program's threads, and the buttons that let them go on.
import type { JSX } from 'preact';
import { useLayoutEffect, useRef, useState } from 'preact/hooks';
import { CALLS, ERRNOS } from '../catalog/catalog.js';
import type { Facts } from '../kernel/facts.js';
import { useAction } from '../ui/hooks.js';
import { ActionButton, Problem } from '../ui/parts.js';
import type { Call, Progress, Runner, Thread } from './run.js';

const COLOURS = 4;

export function nameOfThread({ pid, tid }: Pick<Call, 'pid' | 'tid'>): string {
  return pid === tid ? `pid ${pid}` : `tid ${tid}`;
}

/** The class that gives a thread one colour in the editor, the list and the log. */
export function colourOf({ threads }: Progress, tid: number): string {
  const place = threads.findIndex((thread) => thread.tid === tid);
  return `thread-${Math.max(place, 0) % COLOURS}`;
}

export function placeOf({ source }: Pick<Call, 'source'>): string {
  return source ? `${source.file.replace(/.*\//, '')}:${source.line}` : '';
}

/** Only a process can be looked up. A thread that is away may be at work, or gone. */
function describeAbsence({ pid, tid, call }: Thread, { processes }: Facts): string {
  const process = processes.find((each) => each.pid === pid);
  const isThere = process && process.state !== 'ZOMBIE' && (pid === tid || process.threads > 1);
  return isThere && call.call !== 'exit' ? 'running' : 'ended';
}

function describeWait({ tid }: Thread, { processes }: Facts): string {
  const waits = processes.flatMap((process) => process.waits);
  return waits.some((wait) => wait.tid === tid && wait.deadlocked) ? 'deadlocked' : 'blocked';
}

interface Props {
  readonly runner: Runner;
  readonly progress: Progress;
  readonly facts: Facts;
}

export function Threads({ runner, progress, facts }: Props): JSX.Element {
  const action = useAction();
  const [fail, setFail] = useState('');
  const [goal, setGoal] = useState('');
  const states = new Set(progress.threads.map(({ state }) => state));
  const isAtWork = progress.threads.some(
    (thread) => thread.state === 'away' && describeAbsence(thread, facts) === 'running',
  );

  const awaitsInput = progress.threads.some(
    ({ state, call }) => state === 'blocked' && call.trace.startsWith('read(0,'),
  );

  // The button that started the program is gone, and took the keyboard's focus with it.
  const controls = useRef<HTMLDivElement>(null);
  useLayoutEffect(() => {
    if (document.activeElement === document.body) {
      controls.current?.querySelector('button')?.focus({ preventScroll: true });
    }
  }, []);

  const step = async (tid?: number, until?: string[]): Promise<void> => {
    await runner.step({ tid, fail: fail || undefined, ...(until && { until }) });
    setFail('');
  };

  return (
    <>
      <Problem text={action.error} />
      <ul class="threads" aria-label="Threads">
        {progress.threads.map((thread) => {
          const { tid, state, call } = thread;
          const name = nameOfThread(thread);
          const next = call.trace.replace(/ = \?$/, '');
          return (
            <li key={tid} class={colourOf(progress, tid)}>
              <b class="mark">{name}</b>
              <code title={next}>{state !== 'away' && next}</code>
              <small>{state !== 'away' && placeOf(call)}</small>
              <button
                type="button"
                aria-label={state === 'stopped' ? `Step ${name}` : undefined}
                aria-disabled={state !== 'stopped' || action.isBusy}
                class={state}
                onClick={() => state === 'stopped' && action.run(() => step(tid))}
              >
                {
                  {
                    stopped: 'Step',
                    blocked: describeWait(thread, facts),
                    away: describeAbsence(thread, facts),
                  }[state]
                }
              </button>
            </li>
          );
        })}
        {states.size === 0 && <li class="hint">It is running, and has made no call yet.</li>}
        {states.has('blocked') && !states.has('stopped') && !isAtWork && (
          <li class="hint" role="status">
            Every thread is blocked.{' '}
            {awaitsInput
              ? 'Its input is what you type in Output.'
              : 'The drawing shows what each waits for.'}
          </li>
        )}
      </ul>
      <div class="row" ref={controls}>
        <ActionButton action={action} kind="primary" repeats work={() => step()}>
          Step
        </ActionButton>
        <select
          aria-label="The next call"
          value={fail}
          onChange={(event) => setFail(event.currentTarget.value)}
        >
          <option value="">next call is made</option>
          <optgroup label="The next call fails with">
            {ERRNOS.map((name) => (
              <option key={name}>{name}</option>
            ))}
          </optgroup>
        </select>
        <ActionButton action={action} work={() => step(undefined, goal.match(/\w+/g) ?? [])}>
          Run to
        </ActionButton>
        <input
          aria-label="The call to run to"
          placeholder="the end"
          list="call-names"
          value={goal}
          onInput={(event) => setGoal(event.currentTarget.value)}
        />
        <datalist id="call-names">
          {CALLS.map(({ name }) => (
            <option key={name} value={name} />
          ))}
        </datalist>
      </div>
    </>
  );
}
