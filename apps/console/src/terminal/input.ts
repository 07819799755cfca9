// What is typed, on its way to a command. It waits through a break in the connection, and each piece
// has an id, so the command gets every key once and in order.
import { type Api, retryWhileUnavailable } from '../state/api.js';

const PIECE_BYTES = 64 << 10;

export class Input {
  /** Bytes, one to a character. */
  private waiting = '';
  private isSending = false;

  constructor(
    private readonly session: { readonly api: Api; readonly signal: AbortSignal },
    private readonly command: Promise<{ readonly id: string }>,
    private readonly onRefusal: (error: unknown) => void,
  ) {}

  writeText(text: string): void {
    this.writeBytes(
      Array.from(new TextEncoder().encode(text), (byte) => String.fromCharCode(byte)).join(''),
    );
  }

  writeBytes(bytes: string): void {
    this.waiting += bytes;
    if (!this.isSending) {
      void this.send();
    }
  }

  private async send(): Promise<void> {
    const { api, signal } = this.session;
    this.isSending = true;
    try {
      const { id: command } = await this.command;
      while (this.waiting !== '') {
        const data = { base64: btoa(this.waiting.slice(0, PIECE_BYTES)) };
        const id = crypto.getRandomValues(new BigUint64Array(1)).join();
        this.waiting = this.waiting.slice(PIECE_BYTES);
        await retryWhileUnavailable(signal, () =>
          api.request(
            'mutation ($command: ID!, $data: Bytes, $id: String) { sendInput(command: $command, data: $data, id: $id) }',
            { command, data, id },
          ),
        );
      }
    } catch (error) {
      // What follows a hole would be a different command.
      this.waiting = '';
      this.onRefusal(error);
    } finally {
      this.isSending = false;
    }
  }
}
