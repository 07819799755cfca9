// The files that a student has chosen or dropped.
import { type FileToSend, Refusal } from './api.js';

/** Folders and files that tools make. They are often larger than the work itself, and are never graded. */
const CLUTTER = /(^|\/)(\.git|\.venv|node_modules|__pycache__|__MACOSX|\.DS_Store)(\/|$)/;

/** By path. */
export type Selection = ReadonlyMap<string, File>;

export function selectionOf(files: Iterable<File>): Selection {
  const entries = [...files].map((file) => [file.webkitRelativePath || file.name, file] as const);
  return new Map(entries.filter(([path]) => !CLUTTER.test(path)));
}

async function addEntry(
  entry: FileSystemEntry,
  found: Map<string, File>,
  most: number,
): Promise<void> {
  const path = entry.fullPath.slice(1);
  if (CLUTTER.test(path) || found.size > most) {
    return;
  }
  if (entry.isFile) {
    found.set(
      path,
      await new Promise<File>((resolve, reject) =>
        (entry as FileSystemFileEntry).file(resolve, reject),
      ),
    );
    return;
  }

  // A browser lists a folder in batches, and ends with an empty one.
  const reader = (entry as FileSystemDirectoryEntry).createReader();
  const readBatch = (): Promise<FileSystemEntry[]> =>
    new Promise((resolve, reject) => reader.readEntries(resolve, reject));
  for (let batch; (batch = await readBatch()).length > 0;) {
    for (const child of batch) {
      await addEntry(child, found, most);
    }
  }
}

/** Stops once it has more than `most`, in case a whole disk was dropped. */
export async function droppedFiles(
  { items, files }: DataTransfer,
  most: number,
): Promise<Selection> {
  // The items are gone once the event has been handled, so all are taken before the first wait.
  const entries = [...items].flatMap((item) => item.webkitGetAsEntry() ?? []);
  if (entries.length === 0) {
    return selectionOf(files);
  }
  const found = new Map<string, File>();
  try {
    for (const entry of entries) {
      await addEntry(entry, found, most);
    }
  } catch {
    throw new Refusal(
      'Some of what you dropped could not be read. Make a zip of it, and drop that.',
    );
  }
  return found;
}

/** A browser refuses to read a file that has been saved again since it was chosen. */
export function readAll(selection: Selection): Promise<FileToSend[]> {
  return Promise.all(
    [...selection].map(async ([path, file]) => {
      try {
        return { path, data: await file.arrayBuffer() };
      } catch {
        throw new Refusal(
          `${path} has changed or moved since you chose it, so nothing was sent. Choose it again.`,
        );
      }
    }),
  );
}
