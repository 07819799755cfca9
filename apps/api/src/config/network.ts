// The settings of the sandboxes' way out.
import { z } from 'zod';
import { parsePattern, parseRoute, showDestination } from '#network/patterns';
import { asList, wholeNumber } from './kinds.js';

function listOf<Item>(parse: (text: string) => Item, error: string): z.ZodType<Item[]> {
  const item = z.string({ error }).transform((text, context) => {
    try {
      return parse(text);
    } catch {
      context.addIssue({ code: 'custom', message: `has ${JSON.stringify(text)}. It ${error}` });
      return z.NEVER;
    }
  });
  return z.preprocess(asList, z.array(item, { error }));
}

export const NETWORK_SETTINGS = {
  networkAllow: listOf(
    parsePattern,
    'must be a list of names, not addresses or URLs, such as "packages.example, *.mirror.example, git.example:22"',
  ).default([]),
  networkRoutes: listOf(
    parseRoute,
    'must be a list of NAME:PORT=ADDRESS:PORT, such as "packages.example:443=10.0.0.5:8443"',
  )
    .refine((all) => new Set(all.map(({ from }) => showDestination(from))).size === all.length, {
      error: 'must have one route for each name and port',
    })
    .default([]),
  networkMb: wholeNumber(1, 100_000_000).default(10_240),
};

export const NETWORK_VARIABLES = {
  networkAllow: 'CALLBOX_NETWORK_ALLOW',
  networkRoutes: 'CALLBOX_NETWORK_ROUTES',
  networkMb: 'CALLBOX_NETWORK_MB',
};
