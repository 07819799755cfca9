// The page's requests. The student's token is in the link's fragment, which a browser never sends by itself, so
// it reaches no log and no Referer. Addresses are relative, so that a proxy may serve callbox below a path.
import type { AttemptProgress, AttemptView, Overview } from '#grading-worker';

const RETRY_MS = 2000;

/** Long enough for a server to be restarted. */
const GIVE_UP_MS = 120_000;

const BAD_LINK =
  'This link does not work. Check that you copied all of it. If you did, it has been withdrawn or replaced: ask your instructor for a new one.';
const UNREACHABLE = 'The server cannot be reached. Check your connection, and try again.';
const SERVER_FAULT =
  'Something went wrong on the server. Try again, and tell your instructor if it keeps happening.';

/** Its message is for the student. */
export class Refusal extends Error {
  constructor(
    message: string,
    readonly isBadLink = false,
  ) {
    super(message);
  }
}

export interface RequestOptions {
  readonly signal?: AbortSignal;
  /** Called each time that the server is busy or cannot be reached, before the request is sent again. */
  readonly onRetry?: () => void;
}

export interface FileToSend {
  readonly path: string;
  readonly data: ArrayBuffer;
}

function refusalOf(status: number, body: string): Refusal {
  if (status === 401) {
    return new Refusal(BAD_LINK, true);
  }
  try {
    const [{ message }] = (JSON.parse(body) as { errors: [{ message: string }] }).errors;
    return new Refusal(status < 500 ? message : SERVER_FAULT);
  } catch {
    // The answer is a proxy's own page.
    return new Refusal(
      status === 413
        ? 'Your files are too large for this server. Send only your source files.'
        : SERVER_FAULT,
    );
  }
}

/** Every request here is safe to repeat. Gives the answer's text. */
async function request(
  path: string,
  { signal, onRetry }: RequestOptions,
  body?: Blob,
): Promise<string> {
  // A mail program may put a full stop or a bracket after a link.
  const token = /\w+/.exec(location.hash)?.[0];
  if (token === undefined) {
    throw new Refusal(BAD_LINK, true);
  }

  for (const deadline = Date.now() + GIVE_UP_MS; Date.now() < deadline;) {
    const answer = await fetch(path, {
      method: body ? 'POST' : 'GET',
      headers: { authorization: `Bearer ${token}` },
      body,
      signal,
    })
      .then(async (response) => ({ status: response.status, text: await response.text() }))
      .catch(() => undefined);
    signal?.throwIfAborted();
    if (answer && answer.status < 300) {
      return answer.text;
    }
    if (answer && ![429, 502, 503, 504].includes(answer.status)) {
      throw refusalOf(answer.status, answer.text);
    }
    onRetry?.();
    // The random part keeps a whole class from coming back at the same moment.
    await new Promise((resolve) => setTimeout(resolve, RETRY_MS * (0.5 + Math.random())));
  }
  throw new Refusal(UNREACHABLE);
}

export async function readOverview(options: RequestOptions): Promise<Overview> {
  return JSON.parse(await request('student', options)) as Overview;
}

/** With `known`, the server waits a while for a version that differs from it. */
export async function readProgress(
  id: string,
  known: string,
  options: RequestOptions,
): Promise<AttemptProgress> {
  return JSON.parse(
    await request(`student/attempts/${id}?known=${known}`, options),
  ) as AttemptProgress;
}

export function readFeedback(id: string, options: RequestOptions): Promise<string> {
  return request(`student/attempts/${id}/feedback`, options);
}

/** Sending the same `idempotencyKey` again uses no second attempt. */
export async function sendAttempt(
  files: readonly FileToSend[],
  idempotencyKey: string,
  options: RequestOptions,
): Promise<AttemptView> {
  const listing = files.map(({ path, data }) => ({ path, size: data.byteLength }));
  const line = `${JSON.stringify({ idempotencyKey, files: listing })}\n`;
  const body = new Blob([line, ...files.map(({ data }) => data)], {
    type: 'application/octet-stream',
  });
  return JSON.parse(await request('student/attempts', options, body)) as AttemptView;
}
