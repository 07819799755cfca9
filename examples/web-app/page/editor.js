// The list of files, and the one that is open. What is typed is saved by itself. It waits here
// until that has worked, so a break in the connection loses nothing.
const [manager, list, create, rename, remove, text, note] = document.querySelectorAll(
  '#manager, #files, #create, #rename, #remove, #text, #note',
);

const ignore = ['node_modules', '.git', '.bash_history'];
const MOST_FILES = 2000;
const MOST_BYTES = 1 << 20;
const PAUSE_MS = 300;
const RETRY_MS = 5000;

/** By errno. */
const PROBLEMS = {
  EEXIST: 'Another file has that name.',
  EISDIR: 'A folder has that name.',
  ENOENT: 'That file or folder does not exist.',
  ENOSPC: 'Your workspace is full. Delete something to make room.',
};

/** Text by path. */
const unsaved = new Map();
let files;
let openPath = 'index.html';
let timer;
let queue = Promise.resolve();

/** Does one thing at a time, so that a save cannot bring back a file that was just renamed. */
function inTurn(failure, work) {
  queue = queue.then(work).catch((error) => {
    console.warn(error);
    note.textContent = `${failure} ${PROBLEMS[error.details?.errno] ?? ''}`;
  });
  return queue;
}

function save() {
  return inTurn('Your change is not saved yet.', async () => {
    for (const [path, data] of unsaved) {
      await files.write(path, data);
      if (unsaved.get(path) === data) {
        unsaved.delete(path);
      }
      note.textContent = unsaved.size > 0 ? 'Saving…' : 'Saved.';
    }
  });
}

/** Undefined if it is too large, or is not text. */
async function textOf(path) {
  if ((await files.stat(path))?.size > MOST_BYTES) {
    return undefined;
  }
  const data = await files.read(path);
  return data.text.includes('\ufffd') ? undefined : data.text;
}

async function show(wanted) {
  const { entries } = await files.list('/work', { ignore, maxEntries: MOST_FILES });
  const found = entries.filter(({ type }) => type === 'FILE');
  const paths = new Set(found.map(({ path }) => path.replace('/work/', '')));
  unsaved.forEach((_, path) => paths.add(path));
  const [path] = paths.has(wanted) ? [wanted] : paths;
  const stored = path && !unsaved.has(path) ? await textOf(path) : undefined;

  // Read last, since the visitor may have typed meanwhile.
  const content = unsaved.get(path) ?? stored;
  openPath = path;
  list.replaceChildren(...[...paths].map((each) => new Option(each, each, false, each === path)));
  text.disabled = content === undefined;
  text.placeholder = path && text.disabled ? 'This file cannot be edited here.' : '';
  if (text.value !== content) {
    text.value = content ?? '';
  }
}

/** `change` gives the path to open afterwards. */
function manage(failure, change) {
  save();
  inTurn(failure, async () => {
    note.textContent = '';
    await show(await change());
  });
}

text.oninput = () => {
  unsaved.set(openPath, text.value);
  note.textContent = 'Saving…';
  clearTimeout(timer);
  timer = setTimeout(save, PAUSE_MS);
};

list.onchange = () => {
  const path = list.value;
  manage('It could not be opened.', () => path);
};

create.onclick = () => {
  const path = prompt('A name for the new file');
  if (path) {
    manage('It could not be made.', async () => {
      if (!(await files.stat(path))) {
        await files.write(path, '');
      }
      return path;
    });
  }
};

rename.onclick = () => {
  const from = openPath;
  const to = from && prompt('Its new name', from);
  if (to && to !== from) {
    manage('It could not be renamed.', async () => {
      await files.rename(from, to);
      if (unsaved.has(from)) {
        unsaved.set(to, unsaved.get(from)).delete(from);
      }
      return to;
    });
  }
};

remove.onclick = () => {
  const path = openPath;
  if (path && confirm(`Delete ${path}?`)) {
    manage('It could not be deleted.', async () => {
      await files.remove(path);
      unsaved.delete(path);
    });
  }
};

addEventListener('beforeunload', (event) => unsaved.size > 0 && event.preventDefault());

/** Keeps up with the files, whatever changes them, until the sandbox stops. */
export async function runEditor(sandboxFiles, signal) {
  const refresh = () => {
    save();
    return inTurn('Your files could not be shown.', () => show(openPath));
  };
  files = sandboxFiles;
  const watch = await files.watch('/work', { ignore, signal });
  await refresh();
  signal.throwIfAborted();
  manager.disabled = false;
  const retries = setInterval(save, RETRY_MS);
  signal.addEventListener('abort', () => {
    manager.disabled = true;
    clearInterval(retries);
  });

  const events = watch[Symbol.asyncIterator]();
  while (!(await events.next()).done) {
    await refresh();
  }
}
