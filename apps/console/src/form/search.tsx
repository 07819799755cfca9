import type { JSX } from 'preact';
import { useLayoutEffect, useRef, useState } from 'preact/hooks';
import { CALLS } from '../catalog/catalog.js';
import { searchCalls } from '../catalog/search.js';
import type { CallSpec } from '../catalog/types.js';
import { reveal } from '../ui/hooks.js';

export const SEARCH_ID = 'call-search';

export function CallSearch({ onPick }: { onPick: (call: CallSpec) => void }): JSX.Element {
  const [text, setText] = useState('');
  const [isOpen, setOpen] = useState(false);
  const [active, setActive] = useState(0);
  const list = useRef<HTMLDivElement>(null);
  const found = isOpen ? searchCalls(text) : [];

  useLayoutEffect(() => reveal(list.current, '[aria-selected=true]'), [active, text]);

  const search = (wanted: string, shows: boolean): void => {
    setText(wanted);
    setOpen(shows);
    setActive(0);
  };
  const pick = (call: CallSpec | undefined): void => {
    if (call) {
      search('', false);
      onPick(call);
    }
  };
  const onKeyDown = (event: KeyboardEvent): void => {
    const step = { ArrowDown: 1, ArrowUp: -1 }[event.key];
    if (step) {
      event.preventDefault();
      setOpen(true);
      setActive(Math.max(0, Math.min(found.length - 1, active + step)));
    } else if (event.key === 'Enter') {
      event.preventDefault();
      pick(found[active]);
    } else if (event.key === 'Escape') {
      search('', false);
    }
  };

  return (
    <div class="search">
      <input
        id={SEARCH_ID}
        role="combobox"
        aria-label="Find a call"
        aria-expanded={isOpen}
        aria-controls="found-calls"
        aria-activedescendant={found[active] && `call-${found[active].name}`}
        aria-keyshortcuts="/"
        autocomplete="off"
        spellcheck={false}
        placeholder={`Search ${CALLS.length} calls: fork, delete, O_APPEND…`}
        value={text}
        onInput={(event) => search(event.currentTarget.value, true)}
        onClick={() => setOpen(true)}
        onBlur={() => setOpen(false)}
        onKeyDown={onKeyDown}
      />
      <kbd aria-hidden="true">/</kbd>
      <div
        id="found-calls"
        role="listbox"
        aria-label="Calls"
        tabIndex={-1}
        hidden={!isOpen}
        ref={list}
        // A press would otherwise take the focus, and close the list before the click.
        onMouseDown={(event) => event.preventDefault()}
      >
        {found.map((call, index) => (
          <div
            key={call.name}
            id={`call-${call.name}`}
            role="option"
            aria-selected={index === active}
            onClick={() => pick(call)}
          >
            <b>{call.name}</b> <small>{call.family}</small>
            <p>{call.summary}</p>
          </div>
        ))}
        {found.length === 0 && <p class="empty">No call matches that.</p>}
      </div>
    </div>
  );
}
