import type { JSX } from 'preact';
import { useLayoutEffect, useRef, useState } from 'preact/hooks';
import { isServerSilent } from '../state/api.js';
import { messageOf } from '../state/errors.js';
import type { Session } from '../state/session.js';
import { openScreen } from '../terminal/screen.js';
import { findShell, runShell } from '../terminal/shell.js';
import { useLoaded } from '../ui/hooks.js';
import { Panel, Switch } from '../ui/parts.js';

const VIEWS = ['Shell', 'Output'] as const;
const STREAMS = ['stdout', 'stderr'] as const;

const POLL_MS = 2000;
const MAX_OUTPUT = 64 << 10;

function Output({ session }: { session: Session }): JSX.Element {
  const entries = session.history.entries.value;
  const { value } = useLoaded(
    () => session.query<Record<string, { text: string }>>('stdout { text } stderr { text }'),
    [entries],
    POLL_MS,
  );
  const written = STREAMS.filter((name) => value?.[name]?.text);

  return (
    <div class="output scroll padded" role="group" aria-label="Output" tabIndex={0}>
      {written.length === 0 && (
        <p class="empty">What your calls write to descriptors 1 and 2 appears here.</p>
      )}
      {written.map((name) => (
        <div key={name}>
          <small>{name}</small>
          <pre>{value?.[name]?.text.slice(-MAX_OUTPUT)}</pre>
        </div>
      ))}
    </div>
  );
}

export function TerminalPanel({
  session,
  isHidden,
}: {
  session: Session;
  isHidden: boolean;
}): JSX.Element {
  const sandboxEnding = session.ending.value;
  const [view, setView] = useState<(typeof VIEWS)[number]>('Shell');
  const [starts, setStarts] = useState(0);
  const wasAsked = useRef(false);
  const [ending, setEnding] = useState<string>();
  const box = useRef<HTMLDivElement>(null);

  const { value: running } = useLoaded(() => findShell(session), []);
  useLayoutEffect(() => setStarts((count) => count || Number(running !== undefined)), [running]);

  useLayoutEffect(() => {
    if (starts === 0 || !box.current) {
      return undefined;
    }
    const lifetime = new AbortController();
    const terminal = openScreen(box.current, lifetime.signal);
    if (wasAsked.current) {
      terminal.focus();
    }
    runShell(session, terminal).then(setEnding, (error) => setEnding(messageOf(error)));
    return () => lifetime.abort();
  }, [starts]);

  const start = (): void => {
    wasAsked.current = true;
    setEnding(undefined);
    setStarts(starts + 1);
  };
  const isRunning = starts > 0 && !ending;
  const hint = isServerSilent.value ? 'Your keys wait for the server' : 'Shift+Tab leaves it';
  const tools = (
    <>
      {isRunning && view === 'Shell' && <span class="hint">{hint}</span>}
      <Switch label="Terminal view" choices={VIEWS} chosen={view} onChoose={setView} />
    </>
  );

  return (
    <Panel title="Terminal" area="console" isHidden={isHidden} tools={tools}>
      <div class="shell" hidden={view !== 'Shell'}>
        <div class="screen" ref={box} hidden={starts === 0} />
        {!isRunning && !sandboxEnding && (
          <div class="empty">
            <p role="status">{ending ?? 'A real shell, in the same sandbox as your calls.'}</p>
            <button type="button" onClick={start}>
              Start a shell
            </button>
          </div>
        )}
      </div>
      {view === 'Output' && <Output session={session} />}
    </Panel>
  );
}
