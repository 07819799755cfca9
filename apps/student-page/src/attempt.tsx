// One attempt: its progress while it is tested, and then its feedback.
import type { JSX } from 'preact';
import { useEffect, useRef, useState } from 'preact/hooks';
import type { AttemptProgress, AttemptView } from '#grading-worker';
import { readFeedback } from './api.js';
import { counted, outcomeWords, TEST_WORDS, timeWords } from './words.js';

function Progress({ progress }: { progress: AttemptProgress }): JSX.Element {
  const { state, ahead, tests } = progress;
  const ended = tests.filter(({ status }) => status !== null).length;
  const place =
    ahead === 0 ? 'You are next.' : `${counted(ahead, 'submission')} to go before yours.`;
  const stage =
    ended === 0 ? 'Building and testing…' : `${ended} of ${counted(tests.length, 'test')} done…`;
  return (
    <>
      <p role="status">Your files have been received. {state === 'queued' ? place : stage}</p>
      <progress aria-label="Tests done" max={tests.length} value={ended || undefined} />
      <table>
        <tbody>
          {tests.map(({ name, status }) => (
            <tr key={name}>
              <th scope="row">{name}</th>
              <td class="number">
                <span class={`status ${status ?? 'skipped'}`}>
                  {status ? TEST_WORDS[status] : '…'}
                </span>
              </td>
            </tr>
          ))}
        </tbody>
      </table>
      <p class="faint">You can close this page and come back later.</p>
    </>
  );
}

/** Following a link within the feedback would replace the fragment, which holds the student's token. */
function scrollToTarget(event: MouseEvent): void {
  const target = (event.target as Element).closest('a')?.hash.slice(1);
  if (target) {
    event.preventDefault();
    document.getElementById(target)?.scrollIntoView();
  }
}

/** The body of the student's page in the reports, in which the server has escaped all that a program printed. */
function Feedback({ id }: { id: string }): JSX.Element {
  const container = useRef<HTMLDivElement>(null);
  const [problem, setProblem] = useState<string>();

  useEffect(() => {
    const leaving = new AbortController();
    readFeedback(id, { signal: leaving.signal }).then(
      (html) => {
        // The head is left out, since its style element would count as a breach of this page's policy.
        const report = new DOMParser().parseFromString(
          html.slice(html.indexOf('<body>')),
          'text/html',
        );
        container.current?.replaceChildren(...(report.querySelector('main')?.childNodes ?? []));
      },
      ({ message }: Error) => setProblem(message),
    );
    return () => leaving.abort();
  }, [id]);

  return problem ? (
    <p class="notice problem" role="alert">
      {problem}
    </p>
  ) : (
    <div ref={container} onClick={scrollToTarget} />
  );
}

interface Props {
  readonly attempt: AttemptView;
  readonly number: number;
  readonly progress: AttemptProgress | undefined;
}

export function Attempt({ attempt, number, progress }: Props): JSX.Element {
  const { id, state, result, submittedAt } = attempt;
  return (
    <section class="attempt" aria-label={`Attempt ${number}`}>
      <div class="top">
        <h2>Attempt {number}</h2>
        {result?.status === 'graded' && <div class="score">{outcomeWords(attempt)}</div>}
      </div>
      <p class="faint">Received {timeWords(submittedAt)}</p>
      {result?.status === 'error' && (
        <p class="notice">
          Your files are saved, and this does not use up an attempt. Submit again, and tell your
          instructor if it keeps happening.
        </p>
      )}
      {state === 'superseded' && (
        <p>It was not tested, because you sent another while it was waiting.</p>
      )}
      {state === 'done' ? (
        <Feedback key={id} id={id} />
      ) : (
        state !== 'superseded' && progress?.id === id && <Progress progress={progress} />
      )}
    </section>
  );
}
