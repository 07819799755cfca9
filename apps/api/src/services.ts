import type { Logger } from 'pino';
import type { Grading } from '#grading-worker';
import type { Checkpoints } from '#checkpoints';
import type { Sandboxes } from '#sandbox';
import type { Store } from '#store';
import type { Authenticator } from './auth/authenticator.js';
import type { Cluster } from './cluster/cluster.js';
import type { InFlight } from './http/in-flight.js';
import type { Metrics } from './metrics.js';
import type { Router } from './passing/router.js';
import type { Previews } from './previews/previews.js';
import type { Settings } from './settings/settings.js';

/** What is made before the Nest application, because failing to make it must stop the start. */
export interface Services {
  readonly settings: Settings;
  readonly log: Logger;
  readonly authenticator: Authenticator;
  readonly sandboxes: Sandboxes;
  readonly previews: Previews;
  readonly store: Store;
  readonly checkpoints: Checkpoints;
  readonly metrics: Metrics;
  readonly grading: Grading;
  readonly inFlight: InFlight;
  /** Only in a cluster. */
  readonly cluster?: Cluster | undefined;
  readonly router?: Router | undefined;
}
