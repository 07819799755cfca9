// What a call answered: its line, and why it failed or what it waits for.
import type { JSX } from 'preact';
import { describeEnding } from '../kernel/facts.js';
import type { Entry } from '../state/history.js';

export function toneOf({ result }: Entry): string {
  return result.state === 'BLOCKED' ? 'blocked' : result.errno ? 'failed' : 'returned';
}

/** A word or two for whatever is not a plain return. */
export function Badge({ entry }: { entry: Entry }): JSX.Element | null {
  const { state, errno, endedWith } = entry.result;
  const text = {
    RETURNED: errno ?? (entry.wasBlocked ? 'woke' : undefined),
    BLOCKED: 'blocked',
    REPLACED: 'runs a program',
    ENDED: describeEnding(endedWith),
  }[state];
  return text ? <span class={`badge ${toneOf(entry)}`}>{text}</span> : null;
}

export function Explanation({ entry: { result } }: { entry: Entry }): JSX.Element | null {
  const text =
    result.state === 'BLOCKED'
      ? 'The process is asleep in this call. Its result will appear when something wakes it.'
      : (result.explanation ?? result.message);
  return text ? <p class="explanation">{text}</p> : null;
}

export function Outcome({ entry }: { entry: Entry }): JSX.Element {
  return (
    <div class={`outcome ${toneOf(entry)}`}>
      <code>{entry.result.trace}</code> {!entry.result.errno && <Badge entry={entry} />}
      <Explanation entry={entry} />
    </div>
  );
}

const MAX_SHOWN = 8000;

const LINE_WIDTH = 40;

function fieldsOf(value: object): [string, unknown][] {
  return Object.entries(value).filter(([, field]) => field !== null);
}

function onOneLine(value: unknown): string {
  if (typeof value !== 'object' || value === null) {
    return JSON.stringify(value);
  }
  return Array.isArray(value)
    ? `[${value.map(onOneLine).join(', ')}]`
    : `{${fieldsOf(value)
        .map(([name, field]) => `${name}: ${onOneLine(field)}`)
        .join(', ')}}`;
}

/** In the manner of YAML, which suits a narrow panel. */
function linesOf(value: unknown): string[] {
  const line = onOneLine(value);
  if (typeof value !== 'object' || value === null || line.length <= LINE_WIDTH) {
    return [line];
  }
  if (Array.isArray(value)) {
    return value.flatMap((item) =>
      linesOf(item).map((each, index) => `${index ? ' ' : '-'} ${each}`),
    );
  }
  return fieldsOf(value).flatMap(([name, field]) => {
    const lines = linesOf(field);
    const isPlain = lines[0] === onOneLine(field);
    return isPlain ? `${name}: ${lines[0]}` : [`${name}:`, ...lines.map((each) => `  ${each}`)];
  });
}

/** Structured data, without its nulls. */
export function Data({ value }: { value: unknown }): JSX.Element {
  const text = linesOf(value).join('\n');
  return <pre>{text.length > MAX_SHOWN ? `${text.slice(0, MAX_SHOWN)}…` : text}</pre>;
}
