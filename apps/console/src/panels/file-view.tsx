import type { JSX } from 'preact';
import type { FileEntry, Files } from '../state/files.js';
import { useLoaded } from '../ui/hooks.js';
import { count, showSize, visible } from '../ui/words.js';

const MAX_TEXT_BYTES = 64 << 10;
const MAX_DUMP_BYTES = 2048;
const DUMP_WIDTH = 8;

function dump(bytes: Uint8Array): string {
  const hex = (value: number, digits: number): string => value.toString(16).padStart(digits, '0');
  const lines = [];
  for (let offset = 0; offset < bytes.length; offset += DUMP_WIDTH) {
    const row = [...bytes.subarray(offset, offset + DUMP_WIDTH)];
    const digits = row.map((byte) => hex(byte, 2)).join(' ');
    const letters = String.fromCharCode(...row).replace(/[^ -~]/g, '.');
    lines.push(`${hex(offset, 3)} ${digits.padEnd(DUMP_WIDTH * 3)}${letters}`);
  }
  return lines.join('\n');
}

/** Undefined for what is not text. The cut may fall inside a character, which `stream` allows. */
function asText(bytes: Uint8Array): string | undefined {
  try {
    const decoder = new TextDecoder('utf-8', { fatal: true });
    return bytes.includes(0)
      ? undefined
      : decoder.decode(bytes, { stream: bytes.length === MAX_TEXT_BYTES });
  } catch {
    return undefined;
  }
}

function Content({ base64, size }: { base64: string; size: number }): JSX.Element {
  const bytes = Uint8Array.from(atob(base64).slice(0, MAX_TEXT_BYTES), (each) =>
    each.charCodeAt(0),
  );
  const text = asText(bytes);
  const most = text === undefined ? MAX_DUMP_BYTES : MAX_TEXT_BYTES;
  return (
    <>
      <pre class={text === undefined ? 'dump' : ''}>{text ?? dump(bytes.subarray(0, most))}</pre>
      {size > most && <p class="hint">Only the first {showSize(most)} are shown.</p>}
    </>
  );
}

export function FileView({ files, entry }: { files: Files; entry: FileEntry }): JSX.Element {
  const { path, type, size, mode, uid, gid, inode, nlink, mtime } = entry;
  const { value } = useLoaded(
    async () => (type === 'FILE' || type === 'SYMLINK' ? files.read(entry) : undefined),
    [inode, size, mtime.sec, mtime.nsec],
  );
  return (
    <div class="file-view scroll" role="group" aria-label="Selected file" tabIndex={0}>
      <code>{visible(path)}</code>
      <p class="hint">
        {type.toLowerCase().replace('_', ' ')} · {mode} · {uid}:{gid} · inode {inode} ·{' '}
        {count(nlink, 'link')}
      </p>
      {value?.target && <pre>→ {visible(value.target)}</pre>}
      {type === 'FILE' && size === 0 && <p class="hint">It is empty.</p>}
      {value?.content?.base64 && <Content base64={value.content.base64} size={Number(size)} />}
    </div>
  );
}
