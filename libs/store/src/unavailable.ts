import { CallboxError, messageOf } from '#errors';

/** Tenants are not told where the database is, so `reason` is not in the message. */
export class DatabaseUnavailable extends CallboxError {
  constructor(readonly reason: string) {
    super('UNAVAILABLE', 'The database (PostgreSQL) is not available. Try again in a few seconds.');
  }
}

/** The message for an operator, who may be told the reason. */
export function explain(error: unknown): string {
  return error instanceof DatabaseUnavailable ? error.reason : messageOf(error);
}
