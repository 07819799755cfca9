// A shell in the sandbox. It outlives the page, so a reload finds it as it was.
import { Terminal } from '/xterm.js';
import { FitAddon } from '/xterm-fit.js';

const element = document.querySelector('#terminal');
const screen = new Terminal({ fontSize: 13 });
const fit = new FitAddon();
let shell;

screen.loadAddon(fit);
screen.open(element);
new ResizeObserver(() => fit.fit()).observe(element);

const size = () => ({ rows: screen.rows, columns: screen.cols });

// If these fail, so does the reading of the output, and the page connects again.
screen.onData((keys) => shell?.write(keys).catch(console.warn));
screen.onResize(() => shell?.resize(size()).catch(console.warn));

async function findOrStartShell(sandbox) {
  const { commands } = await sandbox.inspect(['commands']);
  const found = commands.find(({ id, running }) => running && id === sessionStorage.shell);
  return found ? sandbox.command(found.id) : sandbox.terminal(size());
}

/** Shows one shell after another, until the sandbox stops. */
export async function runTerminal(sandbox, signal) {
  for (;;) {
    shell = await findOrStartShell(sandbox);
    sessionStorage.shell = shell.id;
    await shell.resize(size());
    screen.reset();
    for await (const { data } of shell.output({ tail: 100_000, signal })) {
      await new Promise((resolve) => screen.write(data, resolve));
    }

    // Not at once: if the sandbox is stopping, a new shell would start it again.
    screen.write('\r\nThe terminal has closed. Press a key for a new one.');
    await new Promise((resolve) => element.addEventListener('keyup', resolve, { signal }));
  }
}
