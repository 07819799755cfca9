import { createInterface } from 'node:readline';

/** One line of the daemon's account of a pull, an import or a build. */
export interface DaemonEvent {
  readonly status?: string;
  readonly stream?: string;
  readonly aux?: { readonly ID?: string };
  readonly errorDetail?: { readonly message?: string };
}

/** The answer's status is 200 whatever happens: a failure shows only among these lines. */
export async function followDaemon(
  answer: NodeJS.ReadableStream,
  take: (event: DaemonEvent) => void = () => undefined,
): Promise<void> {
  let failure: string | undefined;
  for await (const line of createInterface({ input: answer })) {
    const event = JSON.parse(line || '{}') as DaemonEvent;
    failure ??= event.errorDetail && (event.errorDetail.message ?? line);
    take(event);
  }

  if (failure !== undefined) {
    throw new Error(failure);
  }
}
