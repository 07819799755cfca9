import { pace } from './pace.js';

const PIECE_COST = 32 << 10;

/** Paces work that comes as many small steps, such as the fields of a response, by adding them up. */
export class Pacer {
  private unpaced = 0;
  private pause: Promise<void> | undefined;

  constructor(private readonly owner: unknown) {}

  /** Await it before each step. It returns undefined if the step may run at once. */
  before(cost: number): Promise<void> | undefined {
    this.unpaced += cost;
    if (this.unpaced > PIECE_COST) {
      const pause: Promise<void> | undefined = pace(this.unpaced, this.owner)?.then(() => {
        if (this.pause === pause) {
          this.pause = undefined;
        }
      });
      this.unpaced = 0;
      this.pause = pause;
    }
    return this.pause;
  }
}
