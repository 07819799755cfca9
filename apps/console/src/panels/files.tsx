import type { JSX } from 'preact';
import { useLayoutEffect, useMemo, useRef, useState } from 'preact/hooks';
import { type Files, MAX_ENTRIES } from '../state/files.js';
import { reveal } from '../ui/hooks.js';
import { Panel } from '../ui/parts.js';
import { count, showSize, visible } from '../ui/words.js';
import { type Row, rowsOf } from './file-rows.js';
import { FileView } from './file-view.js';

const MARKS = { CREATED: 'new', MODIFIED: 'changed', DELETED: 'deleted' };

function remarkOn({ entry, isFolder, listing }: Row): string {
  if (listing?.truncated) {
    return `first ${MAX_ENTRIES} only`;
  }
  if (!entry || isFolder) {
    return '';
  }
  return entry.type === 'FILE' ? showSize(entry.size) : entry.type.toLowerCase();
}

export function FilesPanel({ files }: { files: Files }): JSX.Element {
  const listings = files.listings.value;
  const changes = files.changes.value;
  const lastCall = files.lastCall.value;
  const [selected, setSelected] = useState<string>();
  const tree = useRef<HTMLDivElement>(null);

  const rows = useMemo(() => rowsOf(listings, changes), [listings, changes]);
  const index = rows.findIndex(({ key }) => key === selected);
  const current = rows[index];

  useLayoutEffect(() => reveal(tree.current, '[aria-selected=true]'), [selected]);
  useLayoutEffect(() => reveal(tree.current, '.badge'), [changes]);

  const setOpen = ({ key, isFolder }: Row, isOpen: boolean): void => {
    if (isFolder) {
      files.setOpen(key, isOpen);
    }
  };
  const onKeyDown = (event: KeyboardEvent): void => {
    const place = { ArrowDown: index + 1, ArrowUp: index - 1, Home: 0, End: rows.length - 1 }[
      event.key
    ];
    if (place !== undefined) {
      setSelected((rows[place] ?? current ?? rows[0])?.key);
    } else if (current && (event.key === 'ArrowLeft' || event.key === 'ArrowRight')) {
      setOpen(current, event.key === 'ArrowRight');
    } else {
      return;
    }
    event.preventDefault();
  };

  const summary = lastCall && (
    <span class="hint">
      {lastCall} changed {changes.length === 0 ? 'nothing' : count(changes.length, 'file')}
    </span>
  );
  return (
    <Panel title="Files" area="files" tools={summary}>
      <div
        class="tree scroll"
        role="tree"
        aria-label="Files"
        aria-activedescendant={current && `file-${index}`}
        tabIndex={0}
        ref={tree}
        onKeyDown={onKeyDown}
      >
        {rows.map((row, place) => (
          <div
            key={row.key}
            id={`file-${place}`}
            role="treeitem"
            class={row.change?.toLowerCase()}
            style={{ '--level': Math.min(row.level, 10) }}
            aria-level={row.level}
            aria-selected={row === current}
            aria-expanded={row.isFolder ? row.listing !== undefined : undefined}
            onClick={() => {
              setSelected(row.key);
              setOpen(row, !row.listing);
            }}
          >
            <span class="name" title={visible(row.name)}>
              {visible(row.name)}
            </span>
            {row.change && <span class="badge">{MARKS[row.change]}</span>}
            <small>{remarkOn(row)}</small>
          </div>
        ))}
      </div>
      {current?.entry && <FileView key={current.key} files={files} entry={current.entry} />}
    </Panel>
  );
}
