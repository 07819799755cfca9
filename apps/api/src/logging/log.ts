import { randomBytes } from 'node:crypto';
import type { LoggerService } from '@nestjs/common';
import { type Logger, pino } from 'pino';
import { CallboxError } from '#errors';
import { SettingsError } from '../config/settings-error.js';

const STANDARD_ERROR = 2;

/** Every key and token that the server makes starts in one of these ways. */
const KEY = /cbx[st]?_[\w-]{16,}/g;

/** Redacting a shorter key would garble the log, and the gaps would reveal the key. */
const SHORTEST_HIDDEN = 8;

const REQUEST_PREFIX = randomBytes(4).toString('hex');
let requests = 0;

/** Different across servers and restarts, so that one id finds one request in merged logs. */
export function newRequestId(): string {
  return `${REQUEST_PREFIX}-${++requests}`;
}

/** One JSON object a line, on standard error. No key is logged, even in the text of an error. */
export function createLog(level: string, keys: readonly (string | undefined)[] = []): Logger {
  const hidden = keys.flatMap((key) =>
    key && key.length >= SHORTEST_HIDDEN ? JSON.stringify(key).slice(1, -1) : [],
  );
  const withoutKeys = (line: string): string =>
    hidden.reduce((text, key) => text.replaceAll(key, '[key]'), line).replace(KEY, '[key]');

  return pino(
    {
      level,
      base: null,
      hooks: { streamWrite: withoutKeys },
      timestamp: pino.stdTimeFunctions.isoTime,
      formatters: { level: (label) => ({ level: label }) },
    },
    pino.destination({ dest: STANDARD_ERROR, sync: true }),
  );
}

/** Nest reports every error that a resolver or a provider throws, but ours are answers, not faults. */
export function nestLogger(log: Logger): LoggerService {
  return {
    log: (message: unknown) => log.debug(String(message)),
    warn: (message: unknown) => log.warn(String(message)),
    error(message: unknown) {
      if (!(message instanceof CallboxError || message instanceof SettingsError)) {
        log.error(String(message));
      }
    },
  };
}
