// Connects the editor, the terminal and the preview to the visitor's sandbox, and does so again
// whenever the sandbox has stopped or the connection has broken.
import { attach } from '/callbox.js';
import { runEditor } from '/editor.js';
import { runTerminal } from '/terminal.js';

const [status, wake, frame] = document.querySelectorAll('#status, #wake, #preview');

const RETRY_MS = 3000;
const HIDDEN_MS = 60_000;
const RECONNECTING = 'The connection was lost. Reconnecting…';

/** By the status of the backend's answer. */
const REFUSALS = {
  401: 'Allow cookies for this site, and reload. They are how we find your work again.',
  429: 'All workspaces are in use. Yours will open as soon as there is room.',
  503: 'Your workspace cannot be opened just now. Trying again…',
};

async function fetchSession() {
  const response = await fetch('/session', { method: 'POST' });
  if (!response.ok) {
    throw Object.assign(new Error(response.statusText), { status: response.status });
  }
  return response.json();
}

async function showPreview(sandbox, { url, port }, signal) {
  status.textContent = 'Starting your site…';
  for (;;) {
    try {
      await sandbox.waitForPort(port, { waitMs: 30_000, signal });
      break;
    } catch (error) {
      if (error.code !== 'LIMIT_EXCEEDED') {
        throw error;
      }
      status.textContent = 'Your site did not start. To see why, type "npm run dev" below.';
      // Waiting is a use of the sandbox, and a forgotten tab should let it go idle.
      await new Promise((resolve) => addEventListener('keyup', resolve, { once: true, signal }));
    }
  }
  frame.src = url;
  status.textContent = 'Ready.';

  // Vite's script pings its server, so the sandbox is never idle while the preview is open.
  let timer;
  const closeWhileHidden = () => {
    clearTimeout(timer);
    if (document.hidden) {
      timer = setTimeout(() => (frame.src = 'about:blank'), HIDDEN_MS);
    } else if (frame.src !== url) {
      frame.src = url;
    }
  };
  closeWhileHidden();
  document.addEventListener('visibilitychange', closeWhileHidden, { signal });
  signal.addEventListener('abort', () => clearTimeout(timer));
}

/** Resolves with the sandbox's ending. */
async function work(signal) {
  const session = await fetchSession();
  const sandbox = await attach({ ...session, renew: fetchSession, retryMs: RETRY_MS });
  const ending = sandbox.ended({ signal });
  const parts = Promise.all([
    runEditor(sandbox.files, signal),
    runTerminal(sandbox, signal),
    showPreview(sandbox, session.preview, signal),
  ]);
  return Promise.race([ending, parts.then(() => ending)]);
}

status.textContent = 'Opening your workspace…';
for (;;) {
  const connection = new AbortController();
  const { reason, status: refusal } = await work(connection.signal).catch((error) => {
    console.warn(error);
    return error;
  });
  connection.abort();
  // Vite's script would start the sandbox again, with its attempts to reconnect.
  frame.src = 'about:blank';

  if (reason === 'IDLE' || reason === 'EXPIRED') {
    status.textContent = 'Your workspace is paused. Your files are kept.';
    wake.hidden = false;
    await new Promise((resolve) => (wake.onclick = resolve));
    wake.hidden = true;
    status.textContent = 'Opening your workspace…';
  } else {
    status.textContent = REFUSALS[refusal] ?? RECONNECTING;
    await new Promise((resolve) => setTimeout(resolve, RETRY_MS));
  }
}
