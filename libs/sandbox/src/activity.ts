/**
 * When a sandbox was last used. Each use only records the time, so no call has to reset a timer.
 */
export class Activity {
  private lastMs = performance.now();
  private underWay = 0;
  private timer: NodeJS.Timeout | undefined;

  get isInUse(): boolean {
    return this.underWay > 0;
  }

  note(): void {
    this.lastMs = performance.now();
  }

  /** The result says whether there has been no use from now until it is called. */
  watchForUse(): () => boolean {
    const { lastMs } = this;
    return () => this.underWay === 0 && this.lastMs === lastMs;
  }

  /** For a use that lasts until `end`. */
  begin(): void {
    this.underWay++;
  }

  end(): void {
    this.underWay--;
    this.note();
  }

  /** Calls `onIdle` once, when there has been no use for this long. */
  watch(idleMs: number, onIdle: () => void): void {
    const look = (): void => {
      const leftMs = this.underWay > 0 ? idleMs : this.lastMs + idleMs - performance.now();
      if (leftMs > 0) {
        this.timer = setTimeout(look, leftMs).unref();
      } else {
        onIdle();
      }
    };
    this.note();
    look();
  }

  /** As `watch`, but only once it has been used again. */
  watchAfterNextUse(idleMs: number, onIdle: () => void): void {
    const isUnused = this.watchForUse();
    const look = (): void => {
      if (isUnused()) {
        this.timer = setTimeout(look, idleMs).unref();
      } else {
        this.watch(idleMs, onIdle);
      }
    };
    look();
  }

  stopWatching(): void {
    clearTimeout(this.timer);
  }
}
