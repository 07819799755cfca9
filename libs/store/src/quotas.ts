/** What a tenant is held to. This one table gives the settings, the CLI's flags and the schema. */
export const QUOTAS = {
  sandboxes: {
    default: 256,
    least: 0,
    most: 1_000_000,
    meaning: 'Sandboxes that are alive or waiting to start.',
  },
  memoryMb: {
    default: 131_072,
    least: 0,
    most: 1_000_000_000,
    meaning: 'The sum of limits.memoryMb over those sandboxes.',
  },
  ttlSeconds: {
    default: 86_400,
    least: 1,
    most: 86_400,
    meaning: 'The longest time to live that may be asked for.',
  },
  requestsPerSecond: {
    default: 5000,
    least: 1,
    most: 1_000_000,
    meaning: 'HTTP requests and WebSocket operations, over all keys and tokens.',
  },
  storedMb: {
    default: 10_240,
    least: 0,
    most: 1_000_000_000,
    meaning: 'What the server keeps on disk for the tenant.',
  },
  persistentSandboxes: {
    default: 10_000,
    least: 0,
    most: 1_000_000,
    meaning: 'Sandboxes that were created with persist, running or stopped.',
  },
} as const;

export type QuotaName = keyof typeof QUOTAS;

export type Quotas = Readonly<Record<QuotaName, number>>;

export const QUOTA_NAMES = Object.keys(QUOTAS) as QuotaName[];
