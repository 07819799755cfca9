// The settings that make a server one node of several.
import { z } from 'zod';
import { wholeNumber } from './kinds.js';

function urlOf(schemes: readonly string[], example: string): z.ZodType<string> {
  const error = `must be a URL such as "${example}"`;
  const hasScheme = (text: string): boolean =>
    schemes.some((scheme) => text.startsWith(`${scheme}://`));
  return z.string({ error }).refine(hasScheme, { error });
}

export const CLUSTER_SETTINGS = {
  databaseUrl: urlOf(
    ['postgres', 'postgresql'],
    'postgres://user:password@host/callbox',
  ).optional(),
  redisUrl: urlOf(['redis', 'rediss'], 'redis://:password@host:6379').optional(),
  nodeUrl: urlOf(['http', 'https'], 'http://10.0.0.5:4000')
    .refine((text) => URL.canParse(text) && /^\w+:\/\/[^/?#@]+\/?$/.test(text), {
      error: 'must be only a scheme, a host and a port, such as "http://10.0.0.5:4000"',
    })
    .optional(),
  drainSeconds: wholeNumber(0, 86_400).optional(),
};

export const CLUSTER_VARIABLES = {
  databaseUrl: 'CALLBOX_DATABASE_URL',
  redisUrl: 'CALLBOX_REDIS_URL',
  nodeUrl: 'CALLBOX_NODE_URL',
  drainSeconds: 'CALLBOX_DRAIN_SECONDS',
} as const;
