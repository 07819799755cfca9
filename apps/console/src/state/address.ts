// The address names the open sandbox, so Back, Forward, a reload and a copied link all lead to it.

export function sandboxInAddress(): string | undefined {
  return /^#sandbox=([\w.~-]+)$/.exec(location.hash)?.[1];
}

export function putInAddress(sandbox: string | undefined, manner: 'push' | 'replace'): void {
  if (sandbox !== sandboxInAddress()) {
    history[`${manner}State`](null, '', sandbox ? `#sandbox=${sandbox}` : location.pathname);
  }
}

/** A link may carry a key after "#key=", which a browser never sends. It is taken off at once. */
export function takeKeyFromAddress(): string | undefined {
  const [, given] = /^#key=(.+)/.exec(location.hash) ?? [];
  if (given === undefined) {
    return undefined;
  }
  history.replaceState(null, '', location.pathname);
  // In a key, a plus is a plus.
  return new URLSearchParams(`key=${given.replaceAll('+', '%2B')}`).get('key') ?? given;
}
