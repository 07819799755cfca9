// A request may ask the store for any amount, under any number of aliases, and SQLite answers without
// yielding. So its large reads go one by one, each in a turn of the event loop, and stop once it holds too much.
import { type Pacer, TURN_COST } from '#async';
import type { ResponseSize } from './response-size.js';

/** What a row counts for in a response's size, whichever of its fields are selected. */
const ROW_BYTES = 1 << 10;

export class StoreReads {
  private latest: Promise<unknown> = Promise.resolve();

  constructor(
    private readonly request: {
      readonly pacer: Pacer;
      readonly size: ResponseSize;
      checkOpen(): void;
    },
  ) {}

  /** `read` charges what it gives. */
  inTurn<Result>(read: () => Promise<Result>): Promise<Result> {
    const { request } = this;
    const result = this.latest.then(async () => {
      await request.size.spend(0);
      await request.pacer.before(TURN_COST);
      request.checkOpen();
      return read();
    });
    this.latest = result.catch(() => undefined);
    return result;
  }

  /** `extraOf` is for rows that can be large. */
  list<Row>(read: () => Promise<Row[]>, extraOf: (row: Row) => number = () => 0): Promise<Row[]> {
    return this.inTurn(async () => {
      const rows = await read();
      await this.request.size.spend(rows.reduce((sum, row) => sum + ROW_BYTES + extraOf(row), 0));
      return rows;
    });
  }
}
