import type { JSX } from 'preact';
import { useLayoutEffect, useRef, useState } from 'preact/hooks';
import { findCall } from '../catalog/catalog.js';
import { documentToCopy } from '../catalog/documents.js';
import type { Entry, Request } from '../state/history.js';
import type { Session } from '../state/session.js';
import { reveal } from '../ui/hooks.js';
import { Panel } from '../ui/parts.js';
import { visible } from '../ui/words.js';
import { Badge, Data, Explanation, toneOf } from './outcome.js';

interface DetailsProps {
  readonly sandbox: string;
  readonly entry: Entry;
  readonly request: Request;
  readonly onEdit: (request: Request, pid: number | undefined) => void;
}

function Details({ sandbox, entry: { result }, request, onEdit }: DetailsProps): JSX.Element {
  const [copying, setCopying] = useState<'copied' | 'refused'>();
  const call = findCall(request.call);
  const text = call ? documentToCopy(call, { sandbox, ...request.values }) : '';
  const outputs = (call?.outputs ?? [])
    .map((selection) => selection.split(' ')[0] ?? '')
    .filter((name) => (result[name] ?? null) !== null)
    .map((name) => [name, result[name]] as const);

  // A page that is not on HTTPS or localhost has no clipboard.
  const copy = async (): Promise<void> => {
    try {
      await navigator.clipboard.writeText(text);
      setCopying('copied');
    } catch {
      setCopying('refused');
    }
  };

  return (
    <>
      {outputs.length > 0 && <Data value={Object.fromEntries(outputs)} />}
      {result.changes?.map(({ kind, path, pathBase64 }) => (
        <p key={pathBase64} class="hint">
          {kind.toLowerCase()} <code>{visible(path)}</code>
        </p>
      ))}
      <div class="row">
        <button type="button" onClick={() => void copy()}>
          Copy as GraphQL
        </button>
        <button type="button" onClick={() => onEdit(request, result.pid)}>
          Edit and call again
        </button>
        <span role="status" class="hint">
          {copying && (copying === 'copied' ? 'Copied.' : 'Select it below, and copy.')}
        </span>
      </div>
      {copying && <pre class="copyable">{text}</pre>}
    </>
  );
}

/** Where the line does not fit, its arguments are cut, and not what it returned. */
function Abridged({ trace }: { trace: string }): JSX.Element {
  const [, head = trace, result] = /^(.*\))( = \S+)/s.exec(trace) ?? [];
  return (
    <>
      <span>{head}</span>
      {result && <span>{result}</span>}
    </>
  );
}

interface Props {
  readonly session: Session;
  readonly onEdit: DetailsProps['onEdit'];
}

export function HistoryPanel({ session, onEdit }: Props): JSX.Element {
  const entries = session.history.entries.value;
  const latest = session.history.latest.value;
  const [opened, setOpened] = useState<string>();
  const list = useRef<HTMLOListElement>(null);

  useLayoutEffect(() => setOpened(latest), [latest]);
  useLayoutEffect(() => reveal(list.current, 'li:last-child'), [entries.at(-1)?.result.id]);
  useLayoutEffect(() => reveal(list.current, 'li.open'), [opened]);

  // One stop for Tab, and the arrows move from there.
  const stop = session.history.find(opened) ?? entries.at(-1);
  const onKeyDown = (event: KeyboardEvent): void => {
    const row = (event.target as HTMLElement).closest('li');
    const next = { ArrowUp: row?.previousElementSibling, ArrowDown: row?.nextElementSibling }[
      event.key
    ];
    if (next) {
      event.preventDefault();
      next.querySelector('button')?.focus();
    }
  };

  return (
    <Panel title="History" area="history">
      {entries.length === 0 && (
        <p class="empty">Each call appears here, as strace would print it.</p>
      )}
      <ol class="calls scroll" ref={list} hidden={entries.length === 0} onKeyDown={onKeyDown}>
        {entries.map((entry) => {
          const { id, pid, trace } = entry.result;
          const isOpen = id === opened;
          return (
            <li key={id} class={`${toneOf(entry)} ${isOpen ? 'open' : ''}`}>
              <button
                type="button"
                class="call"
                aria-expanded={isOpen}
                tabIndex={entry === stop ? 0 : -1}
                onClick={() => setOpened(isOpen ? undefined : id)}
              >
                <span class="pid">{pid && `pid ${pid}`}</span>
                <code>{isOpen ? trace : <Abridged trace={trace} />}</code>
                <Badge entry={entry} />
              </button>
              {isOpen && (
                <div class="details">
                  <Explanation entry={entry} />
                  {entry.request ? (
                    <Details
                      sandbox={session.id}
                      entry={entry}
                      request={entry.request}
                      onEdit={onEdit}
                    />
                  ) : (
                    <p class="hint">Made in another tab, or by another client.</p>
                  )}
                </div>
              )}
            </li>
          );
        })}
      </ol>
    </Panel>
  );
}
