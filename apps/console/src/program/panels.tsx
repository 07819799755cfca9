// What a stepped program has done: its calls, and its terminal.
import type { JSX } from 'preact';
import { useLayoutEffect, useRef, useState } from 'preact/hooks';
import { messageOf } from '../state/errors.js';
import type { Session } from '../state/session.js';
import { joinCommand } from '../terminal/join.js';
import { openScreen } from '../terminal/screen.js';
import { reveal } from '../ui/hooks.js';
import { Panel, Problem } from '../ui/parts.js';
import type { Runner } from './run.js';
import { colourOf, nameOfThread, placeOf } from './threads.js';

/** For lines that look like failures, though the program never sees one. */
const NOTES: readonly (readonly [trace: RegExp, note: string])[] = [
  [/^clone3\(.* = -1 ENOSYS \([^)]*\)$/, 'A sandbox has no clone3, so the C library uses clone.'],
  [/ = \? ERESTART\w+ \([^)]*\)$/, 'A signal woke this call.'],
  [/^rt_sigreturn\(/, 'The signal handler has returned. Any result is that of the call before it.'],
];

function Note({ trace }: { trace: string }): JSX.Element | null {
  const [, note] = NOTES.find(([pattern]) => pattern.test(trace)) ?? [];
  return note ? <small>{note}</small> : null;
}

export function StepsPanel({ runner }: { runner: Runner }): JSX.Element {
  const progress = runner.progress.value;
  const list = useRef<HTMLOListElement>(null);
  useLayoutEffect(() => reveal(list.current, 'li:last-child'), [progress?.made]);

  return (
    <Panel title="Steps" area="history">
      {progress?.made.length ? (
        <ol class="made scroll" ref={list} tabIndex={0}>
          {progress.hasGaps && <li class="hint">Some calls may be missing here.</li>}
          {progress.made.map((call, index) => (
            <li key={index} class={colourOf(progress, call.tid)} title={placeOf(call)}>
              <b class="mark" aria-label={nameOfThread(call)}>
                {call.tid}
              </b>
              <code class={call.errno ? 'failed' : ''}>
                {call.trace}
                <Note trace={call.trace} />
              </code>
            </li>
          ))}
        </ol>
      ) : (
        <p class="empty">Each call that your program makes appears here.</p>
      )}
    </Panel>
  );
}

/** The program is not told of the panel's size, since each change would send it a SIGWINCH. */
export function OutputPanel({
  session,
  runner,
}: {
  session: Session;
  runner: Runner;
}): JSX.Element {
  const id = runner.progress.value?.command;
  const [problem, setProblem] = useState<string>();
  const box = useRef<HTMLDivElement>(null);

  useLayoutEffect(() => {
    setProblem(undefined);
    if (!id || !box.current) {
      return undefined;
    }
    const lifetime = new AbortController();
    const terminal = openScreen(box.current, lifetime.signal);
    const finding = session.api.client.attach(session.id).then((sandbox) => sandbox.command(id));
    joinCommand(
      session,
      terminal,
      finding,
      AbortSignal.any([session.signal, lifetime.signal]),
    ).catch((error) => lifetime.signal.aborted || setProblem(messageOf(error)));
    return () => lifetime.abort();
  }, [id]);

  return (
    <Panel title="Output" area="console">
      <Problem text={problem} />
      <div class="shell">
        <div class="screen" ref={box} hidden={!id} />
        {!id && (
          <p class="empty">What it prints appears here, and what you type here is its input.</p>
        )}
      </div>
    </Panel>
  );
}
