// The settings that make a server one node of several.
import { z } from 'zod';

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
  nodeUrl: urlOf(['http', 'https'], 'http://10.0.0.5:4000').optional(),
};

export const CLUSTER_VARIABLES = {
  databaseUrl: 'CALLBOX_DATABASE_URL',
  redisUrl: 'CALLBOX_REDIS_URL',
  nodeUrl: 'CALLBOX_NODE_URL',
} as const;
