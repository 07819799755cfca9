import type { RefObject } from 'preact';
import { useEffect, useLayoutEffect, useRef, useState } from 'preact/hooks';
import { coalesce } from '#async';
import { isServerSilent } from '../state/api.js';
import { isUnavailable, isUnreachable, messageOf } from '../state/errors.js';

export interface Action {
  readonly isBusy: boolean;
  readonly error: string | undefined;
  /** Does nothing while earlier work is running, so a double click acts once. */
  readonly run: (work: () => Promise<unknown>) => void;
}

export function useAction(): Action {
  const [state, setState] = useState<{ isBusy: boolean; error?: unknown }>({ isBusy: false });
  const isRunning = useRef(false);

  // That the server cannot be reached stops being true when it answers again.
  const isOutdated = isUnreachable(state.error) && !isServerSilent.value;
  useLayoutEffect(() => {
    if (isOutdated) {
      setState({ isBusy: false });
    }
  }, [isOutdated]);

  const perform = async (work: () => Promise<unknown>): Promise<void> => {
    isRunning.current = true;
    setState({ isBusy: true });
    try {
      await work();
      setState({ isBusy: false });
    } catch (error) {
      setState({ isBusy: false, error });
    }
    isRunning.current = false;
  };
  return {
    isBusy: state.isBusy,
    error: state.error === undefined ? undefined : messageOf(state.error),
    run: (work) => void (isRunning.current || perform(work)),
  };
}

/**
 * Loads now, whenever `inputs` change or the server comes back, and every `everyMs` while the page is
 * in view. That the server is unavailable is no error here, since the top of the page says so.
 */
export function useLoaded<Value>(
  load: () => Promise<Value>,
  inputs: readonly unknown[],
  everyMs?: number,
): { value?: Value; error?: string } {
  const [state, setState] = useState<{ value?: Value; error?: string }>({});

  useEffect(() => {
    let isWanted = true;
    const update = coalesce(async () => {
      try {
        const value = isWanted ? await load() : undefined;
        setState((old) => (isWanted ? { value } : old));
      } catch (error) {
        const isTold = isWanted && !isUnavailable(error);
        setState((old) => (isTold ? { ...old, error: messageOf(error) } : old));
      }
    });
    // A signal calls its subscriber at once, which makes the first load.
    const unsubscribe = isServerSilent.subscribe((isSilent) => void (isSilent || update()));
    const timer = everyMs && setInterval(() => void (document.hidden || update()), everyMs);
    return () => {
      isWanted = false;
      unsubscribe();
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

/** Anywhere on the page, since a file that misses would make the browser leave it. */
export function useDroppedFiles(take: (files: File[]) => void): void {
  useLayoutEffect(() => {
    const handle = (event: DragEvent): void => {
      if (event.dataTransfer?.types.includes('Files')) {
        event.preventDefault();
        if (event.type === 'drop') {
          take([...event.dataTransfer.files]);
        }
      }
    };
    const lifetime = new AbortController();
    addEventListener('dragover', handle, { signal: lifetime.signal });
    addEventListener('drop', handle, { signal: lifetime.signal });
    return () => lifetime.abort();
  }, [take]);
}
