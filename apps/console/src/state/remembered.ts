/** Values that survive a reload of this tab. If the browser refuses storage, they are not kept. */
export const remembered = {
  get(name: string): string | undefined {
    try {
      return sessionStorage.getItem(`callbox.${name}`) ?? undefined;
    } catch {
      return undefined;
    }
  },

  set(name: string, value: string | undefined): void {
    try {
      if (value === undefined) {
        sessionStorage.removeItem(`callbox.${name}`);
      } else {
        sessionStorage.setItem(`callbox.${name}`, value);
      }
    } catch {
      // Storage is refused.
    }
  },
};
