import { CallboxError } from '#errors';

export function unavailable(message: string): CallboxError {
  return new CallboxError('UNAVAILABLE', message);
}

export function missingImage(
  image: string,
  advice = '"callbox image list" shows those that there are.',
): CallboxError {
  return new CallboxError('NOT_FOUND', `There is no image ${JSON.stringify(image)}. ${advice}`);
}

/** Settles as `work` does, or rejects with UNAVAILABLE when that takes too long. */
export async function within<T>(
  timeoutMs: number,
  what: string,
  work: Promise<T>,
  advice = '',
): Promise<T> {
  let timer: NodeJS.Timeout | undefined;
  const deadline = new Promise<never>((_, reject) => {
    timer = setTimeout(() => {
      reject(unavailable(`${what} took more than ${timeoutMs / 1000} seconds. ${advice}`.trim()));
    }, timeoutMs);
  });

  try {
    return await Promise.race([work, deadline]);
  } finally {
    clearTimeout(timer);
  }
}
