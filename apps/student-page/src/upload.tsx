// Choosing files, and sending them as an attempt.
import type { JSX } from 'preact';
import { useEffect, useMemo, useRef, useState } from 'preact/hooks';
import type { Overview } from '#grading-worker';
import { sendAttempt } from './api.js';
import { droppedFiles, readAll, type Selection, selectionOf } from './files.js';
import { counted, sizeWords } from './words.js';

const FILES_LISTED = 12;

interface Props {
  readonly overview: Overview;
  readonly onSent: () => Promise<void>;
}

function excessOf(selection: Selection, { bytes, files }: Overview['limits']): string | undefined {
  const size = [...selection.values()].reduce((sum, file) => sum + file.size, 0);
  const advice = 'Leave out compiled programs and data that the tests do not need.';
  if (selection.size > files) {
    return `You can send ${counted(files, 'file')} at most. ${advice}`;
  }
  return size > bytes
    ? `You can send ${sizeWords(bytes)} at most, and these files have ${sizeWords(size)}. ${advice}`
    : undefined;
}

/** Only a hint: the server looks inside archives, and also finds a file whose name is nearly right. */
function seemMissing(selection: Selection, required: readonly string[]): string[] {
  const nameOf = (path: string): string => path.replace(/.*\//, '').toLowerCase();
  const names = [...selection.keys()].map(nameOf);
  const hasArchive = names.some((name) => /\.(zip|tar|t?gz)$/.test(name));
  return hasArchive ? [] : required.filter((path) => !names.includes(nameOf(path)));
}

function Picker({
  isFolder,
  onPick,
}: {
  isFolder?: boolean;
  onPick: (files: Selection) => void;
}): JSX.Element {
  return (
    <label class={isFolder ? 'button folder' : 'button'}>
      {isFolder ? 'Choose a folder' : 'Choose files'}
      <input
        type="file"
        multiple
        ref={(input) => void (input && isFolder && (input.webkitdirectory = true))}
        onChange={({ currentTarget }) => {
          onPick(selectionOf(currentTarget.files ?? []));
          // Otherwise choosing the same file again, after editing it, would not count as a change.
          currentTarget.value = '';
        }}
      />
    </label>
  );
}

/** The whole window takes a drop, since a browser would leave the page to show a file that missed the box. */
function useDrop(onDrop: (transfer: DataTransfer) => void): boolean {
  const [isOver, setIsOver] = useState(false);
  const latest = useRef(onDrop);
  latest.current = onDrop;

  useEffect(() => {
    const listening = new AbortController();
    for (const type of ['dragover', 'dragleave', 'drop'] as const) {
      const listener = (event: DragEvent): void => {
        event.preventDefault();
        setIsOver(type === 'dragover');
        if (type === 'drop' && event.dataTransfer) {
          latest.current(event.dataTransfer);
        }
      };
      window.addEventListener(type, listener, { signal: listening.signal });
    }
    return () => listening.abort();
  }, []);
  return isOver;
}

export function Upload({ overview, onSent }: Props): JSX.Element {
  const { required, limits, attempts } = overview;
  const [selection, setSelection] = useState<Selection>(new Map());
  const [sending, setSending] = useState<'no' | 'first' | 'again'>('no');
  const [problem, setProblem] = useState<string>();
  // The same key until the files change, so that pressing again after a lost answer uses no second attempt.
  const key = useMemo(() => crypto.getRandomValues(new Uint32Array(4)).join('-'), [selection]);

  const change = (update: (earlier: Selection) => Selection): void => {
    setProblem(undefined);
    setSelection(update);
  };
  const add = (more: Selection): void => {
    change((earlier) => new Map([...earlier, ...more]));
    setProblem(more.size === 0 ? 'There are no files in that.' : undefined);
  };
  const isOver = useDrop((transfer) => {
    if (sending === 'no') {
      droppedFiles(transfer, limits.files).then(add, ({ message }: Error) => setProblem(message));
    }
  });

  async function send(): Promise<void> {
    setProblem(undefined);
    setSending('first');
    try {
      await sendAttempt(await readAll(selection), key, { onRetry: () => setSending('again') });
      setSelection(new Map());
      await onSent();
    } catch (error) {
      setProblem((error as Error).message);
    }
    setSending('no');
  }

  const excess = excessOf(selection, limits);
  const missing = seemMissing(selection, required);
  const last = attempts.at(-1)?.state;
  return (
    <fieldset disabled={sending !== 'no'} aria-label="Send your work">
      <div class={isOver ? 'drop over' : 'drop'}>
        <p class="invitation">Drop your files, a folder or a zip here</p>
        <p class="buttons">
          <Picker onPick={add} />
          <Picker onPick={add} isFolder />
        </p>
        {required.length > 0 && (
          <p class="faint">
            Required: <code>{required.join(', ')}</code>
          </p>
        )}
      </div>

      {selection.size > 0 && (
        <>
          <ul class="chosen" aria-label="Chosen files">
            {[...selection].slice(0, FILES_LISTED).map(([path, { size }]) => (
              <li key={path}>
                <code>{path}</code>
                <span class="faint">{sizeWords(size)}</span>
                <button
                  class="link"
                  aria-label={`Remove ${path}`}
                  onClick={() =>
                    change((earlier) => new Map([...earlier].filter(([each]) => each !== path)))
                  }
                >
                  Remove
                </button>
              </li>
            ))}
            {selection.size > FILES_LISTED && (
              <li class="faint">and {selection.size - FILES_LISTED} more</li>
            )}
          </ul>
          {missing.length > 0 && (
            <p class="notice">
              You have not chosen <code>{missing.join(', ')}</code>. Each attempt needs all your
              files, even those that you sent before.
            </p>
          )}
          <p class="buttons">
            <button
              class="button primary"
              disabled={excess !== undefined}
              onClick={() => void send()}
            >
              {sending === 'no' ? `Submit ${counted(selection.size, 'file')}` : 'Sending…'}
            </button>
            <button class="button" onClick={() => change(() => new Map())}>
              Clear
            </button>
          </p>
          {last === 'queued' && sending === 'no' && (
            <p class="faint">
              Your last attempt is still waiting. If you submit now, it is not tested, and the new
              one joins the end of the queue.
            </p>
          )}
        </>
      )}
      {sending === 'again' && (
        <p class="notice" role="status">
          Your files have not arrived yet, because the server is busy or cannot be reached. Keep
          this page open: it keeps trying.
        </p>
      )}
      {(excess ?? problem) && (
        <p class="notice problem" role="alert">
          {excess ?? problem}
        </p>
      )}
    </fieldset>
  );
}
