import type { RefObject } from 'preact';
import { useEffect, useLayoutEffect, useRef, useState } from 'preact/hooks';
import { messageOf } from './words.js';

export interface Action {
  readonly isBusy: boolean;
  readonly error: string | undefined;
  /** Does nothing while earlier work is running, so a double click acts once. */
  readonly run: (work: () => Promise<unknown>) => void;
}

export function useAction(): Action {
  const [state, setState] = useState<{ isBusy: boolean; error?: string }>({ isBusy: false });
  const isRunning = useRef(false);

  const perform = async (work: () => Promise<unknown>): Promise<void> => {
    isRunning.current = true;
    setState({ isBusy: true });
    try {
      await work();
      setState({ isBusy: false });
    } catch (error) {
      setState({ isBusy: false, error: messageOf(error) });
    }
    isRunning.current = false;
  };
  return {
    isBusy: state.isBusy,
    error: state.error,
    run: (work) => void (isRunning.current || perform(work)),
  };
}

/** Loads now, whenever `inputs` change, and every `everyMs` while the page is in view. */
export function useLoaded<Value>(
  load: () => Promise<Value>,
  inputs: readonly unknown[],
  everyMs?: number,
): { value?: Value; error?: string } {
  const [state, setState] = useState<{ value?: Value; error?: string }>({});

  useEffect(() => {
    let isWanted = true;
    const update = (): void => {
      load().then(
        (value) => isWanted && setState({ value }),
        (error) => isWanted && setState((old) => ({ ...old, error: messageOf(error) })),
      );
    };
    update();
    const timer = everyMs && setInterval(() => document.hidden || update(), everyMs);
    return () => {
      isWanted = false;
      clearInterval(timer);
    };
  }, inputs);
  return state;
}

export function useWidth(element: RefObject<HTMLElement | null>): number {
  const [width, setWidth] = useState(0);
  useLayoutEffect(() => {
    const observer = new ResizeObserver(() => setWidth(element.current?.clientWidth ?? 0));
    if (element.current) {
      observer.observe(element.current);
    }
    return () => observer.disconnect();
  }, []);
  return width;
}

/** Brings a part of a scrolling box into view. Unlike scrollIntoView, it leaves the page where it is. */
export function reveal(box: HTMLElement | null, selector: string): void {
  const part = box?.querySelector(selector)?.getBoundingClientRect();
  if (box && part) {
    const { top, bottom } = box.getBoundingClientRect();
    box.scrollTop += Math.min(part.top - top, Math.max(0, part.bottom - bottom));
  }
}
