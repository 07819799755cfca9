// Attaches the user's terminal to a command: every key goes unchanged to the sandbox's terminal.
import { spawnSync } from 'node:child_process';
import { attempt } from './interruptions.js';
import type { Running, TerminalSize } from './run-sandbox.js';

/** Ctrl-], as in telnet. */
const ESCAPE_KEY = 0x1d;
const ESCAPE_PRESSES = 3;

/** Plain text, a visible cursor, and no reports of the mouse or of pastes. */
const USUAL_MODES = '\x1b[0m\x1b[?25h\x1b[?1000;1002;1003;1006;2004l';

function screen(): NodeJS.WriteStream | undefined {
  return [process.stdout, process.stderr].find(({ isTTY }) => isTTY);
}

/** A terminal that nobody has sized says 0. */
export function terminalSize(): TerminalSize {
  return { rows: screen()?.rows || 24, columns: screen()?.columns || 80 };
}

export class Terminal {
  private readonly resize = (): void => void attempt(() => this.running.resize(terminalSize()));

  /** `leave` is called for the escape keys, and when the terminal has gone. */
  constructor(
    private readonly running: Running,
    private readonly leave: () => void,
  ) {
    process.stdin.setRawMode(true);
    // Node's raw mode still turns "\n" into "\r\n", which moves a full-screen program's cursor.
    spawnSync('stty', ['-opost'], { stdio: ['inherit', 'ignore', 'ignore'] });
    screen()?.on('resize', this.resize);
    this.resize();
  }

  async *keys(): AsyncGenerator<Buffer> {
    let presses = 0;
    // Its descriptor must stay open for `restore`.
    for await (const bytes of process.stdin.iterator({
      destroyOnReturn: false,
    }) as AsyncIterable<Buffer>) {
      for (const key of bytes) {
        presses = key === ESCAPE_KEY ? presses + 1 : 0;
        if (presses === ESCAPE_PRESSES) {
          return this.leave();
        }
      }
      yield bytes;
    }
    this.leave();
  }

  /** A program that was cut off has had no chance to undo its modes. */
  restore(wasCutOff: boolean): void {
    screen()?.off('resize', this.resize);
    if (wasCutOff) {
      screen()?.write(`${USUAL_MODES}\r\n`);
    }
    process.stdin.setRawMode(false);
  }
}
