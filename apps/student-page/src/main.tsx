// The page behind a student's link.
import { type JSX, render } from 'preact';
import { useEffect, useState } from 'preact/hooks';
import type { AttemptProgress, AttemptView, Overview } from '#grading-worker';
import { readOverview, readProgress, Refusal, type RequestOptions } from './api.js';
import { Attempt } from './attempt.js';
import './style.css';
import { Upload } from './upload.js';
import { counted, isAfterDue, outcomeWords, timeWords } from './words.js';

/** Quick tests then arrive together, and the page stays well within a student's rate of requests. */
const PROGRESS_PAUSE_MS = 300;

function isPending({ state }: AttemptView): boolean {
  return state === 'queued' || state === 'running';
}

function allowanceWords({ maxAttempts, attemptsUsed }: Overview): string {
  return maxAttempts === null
    ? 'You can submit as often as you like.'
    : `You have ${Math.max(0, maxAttempts - attemptsUsed)} of ${counted(maxAttempts, 'attempt')} left.`;
}

function History({
  overview,
  shown,
  onShow,
}: {
  overview: Overview;
  shown: string | undefined;
  onShow: (id: string) => void;
}): JSX.Element {
  const { attempts, due } = overview;
  const rows = attempts.map((attempt, index) => (
    <tr key={attempt.id} aria-current={attempt.id === shown}>
      <th scope="row">
        <button class="link" onClick={() => onShow(attempt.id)}>
          Attempt {index + 1}
        </button>
      </th>
      <td>
        {timeWords(attempt.submittedAt)}{' '}
        {isAfterDue(Date.parse(attempt.submittedAt), due) && <span class="tag">past due</span>}
      </td>
      <td class="number">{outcomeWords(attempt)}</td>
    </tr>
  ));
  return (
    <section aria-label="Your attempts">
      <h2>Your attempts</h2>
      <div class="history">
        <table>
          <tbody>{rows.reverse()}</tbody>
        </table>
      </div>
    </section>
  );
}

function Page(): JSX.Element {
  const [overview, setOverview] = useState<Overview>();
  const [progress, setProgress] = useState<AttemptProgress>();
  const [chosen, setChosen] = useState<string>();
  const [isOffline, setIsOffline] = useState(false);
  const [failure, setFailure] = useState<Refusal>();

  /** Gives undefined if the request fails, which the page then says. */
  async function ask<Answer>(
    read: (options: RequestOptions) => Promise<Answer>,
    signal?: AbortSignal,
  ): Promise<Answer | undefined> {
    try {
      const answer = await read({ signal, onRetry: () => setIsOffline(true) });
      setFailure(undefined);
      return answer;
    } catch (error) {
      setFailure(error instanceof Refusal ? error : undefined);
      return undefined;
    } finally {
      setIsOffline(false);
    }
  }

  async function refresh(): Promise<void> {
    const latest = await ask(readOverview);
    if (latest) {
      document.title = latest.assignment;
      setOverview(latest);
    }
  }

  async function follow(id: string, signal: AbortSignal): Promise<void> {
    for (let known = ''; ;) {
      const latest = await ask((options) => readProgress(id, known, options), signal);
      if (!latest) {
        return;
      }
      setProgress(latest);
      if (!isPending(latest)) {
        return refresh();
      }
      known = latest.version;
      await new Promise((resolve) => setTimeout(resolve, PROGRESS_PAUSE_MS));
    }
  }

  const pending = overview?.attempts.findLast(isPending)?.id;
  useEffect(() => void refresh(), []);
  useEffect(() => {
    const leaving = new AbortController();
    if (pending !== undefined) {
      void follow(pending, leaving.signal);
    }
    return () => leaving.abort();
  }, [pending]);

  const notice = (failure ?? isOffline) && (
    <p class="notice problem" role="alert">
      {failure?.message ?? 'The server is busy or cannot be reached. Trying again…'}{' '}
      {failure?.isBadLink === false && (
        <button class="link" onClick={() => location.reload()}>
          Reload
        </button>
      )}
    </p>
  );
  if (!overview || failure?.isBadLink) {
    return <main>{notice || <p class="faint">Loading…</p>}</main>;
  }

  const { assignment, student, due, maxAttempts, attemptsUsed } = overview;
  const attempts = overview.attempts.map((each) =>
    isPending(each) && each.id === progress?.id ? progress : each,
  );
  const shown = attempts.find(({ id }) => id === chosen) ?? attempts.at(-1);
  const show = (id?: string): void => {
    setChosen(id);
    requestAnimationFrame(() =>
      document.querySelector('.attempt')?.scrollIntoView({ behavior: 'smooth' }),
    );
  };
  return (
    <>
      <header>
        <h1>{assignment}</h1>
        <p>
          {student}
          {due !== null && <span class="due">Due {timeWords(due)}</span>}
        </p>
      </header>
      <main>
        {notice}
        {maxAttempts !== null && attemptsUsed >= maxAttempts ? (
          <p class="notice">
            {maxAttempts === 0 ? 'This assignment is closed.' : 'You have no attempts left.'}
            {attempts.length > 0 && ' You can still read your feedback.'}
          </p>
        ) : (
          <>
            <p>{allowanceWords(overview)}</p>
            {isAfterDue(Date.now(), due) && (
              <p class="notice">
                The due date has passed. Unless you have an extension, what you submit now is late,
                and may replace your earlier work.
              </p>
            )}
            <Upload
              overview={{ ...overview, attempts }}
              onSent={() => refresh().then(() => show())}
            />
          </>
        )}
        {attempts.length > 1 && (
          <History overview={{ ...overview, attempts }} shown={shown?.id} onShow={show} />
        )}
        {shown && (
          <Attempt attempt={shown} number={attempts.indexOf(shown) + 1} progress={progress} />
        )}
      </main>
      <footer class="faint">
        A score here is not your grade: your instructor may run more tests, and apply late
        penalties. Keep this link to yourself, since anyone who has it can submit as you.
      </footer>
    </>
  );
}

// Opening another assignment's link in the same tab changes only the fragment, which loads nothing by itself.
window.addEventListener('hashchange', () => location.reload());
render(<Page />, document.body);
