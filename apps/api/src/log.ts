import type { LoggerService } from '@nestjs/common';
import { type Logger, pino } from 'pino';
import { CallboxError } from '#errors';

const STANDARD_ERROR = 2;

/** One JSON object a line, on standard error. */
export function createLog(level: string): Logger {
  return pino(
    {
      level,
      base: null,
      timestamp: pino.stdTimeFunctions.isoTime,
      formatters: { level: (label) => ({ level: label }) },
    },
    pino.destination({ dest: STANDARD_ERROR, sync: true }),
  );
}

/** Nest reports every error that a resolver throws, but ours are answers, not faults. */
export function nestLogger(log: Logger): LoggerService {
  return {
    log: (message: unknown) => log.debug(String(message)),
    warn: (message: unknown) => log.warn(String(message)),
    error(message: unknown) {
      if (!(message instanceof CallboxError)) {
        log.error(String(message));
      }
    },
  };
}
