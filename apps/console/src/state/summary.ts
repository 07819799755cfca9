// What the console asks about any sandbox. None of it starts one that is stopped.

export interface SandboxSummary {
  readonly id: string;
  readonly image: string;
  readonly uid: number;
  readonly gid: number;
  readonly writableRoot: boolean;
  readonly state: 'RUNNING' | 'STOPPED';
  readonly createdAt: string;
  readonly startedAt: string | null;
  readonly expiresAt: string;
  readonly labels: readonly { readonly key: string; readonly value: string }[];
  readonly persistence: {
    readonly keepSeconds: number;
    readonly savedAt: string | null;
    readonly saveError: string | null;
  } | null;
}

export const SUMMARY = `
  id image uid gid writableRoot state createdAt startedAt expiresAt labels { key value }
  persistence { keepSeconds savedAt saveError }`;

/** Its label "name", or whatever labels its maker gave it, or else when it was made. */
export function nameOf({ labels, createdAt }: SandboxSummary): string {
  const time = new Date(createdAt).toLocaleString([], { dateStyle: 'medium', timeStyle: 'short' });
  return (
    labels.find(({ key }) => key === 'name')?.value ||
    labels.map(({ key, value }) => `${key}=${value}`).join(', ') ||
    `Sandbox of ${time}`
  );
}
