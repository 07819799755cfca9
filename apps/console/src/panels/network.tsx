import type { JSX } from 'preact';
import type { Session } from '../state/session.js';
import { useAction, useLoaded } from '../ui/hooks.js';
import { ActionButton, Adder, Problem } from '../ui/parts.js';

const POLL_MS = 2000;
const MAX_LISTED = 50;
const FIELDS = 'network { allow } outbound { host port bytesSent bytesReceived problem }';

interface NetworkView {
  readonly network: { readonly allow: readonly string[] } | null;
  readonly outbound: readonly {
    readonly host: string;
    readonly port: number | null;
    readonly bytesSent: number;
    readonly bytesReceived: number;
    readonly problem: string | null;
  }[];
}

export function Network({
  session,
  mayChange,
}: {
  session: Session;
  mayChange: boolean;
}): JSX.Element {
  const action = useAction();
  const { value } = useLoaded(() => session.query<NetworkView>(FIELDS), [action.isBusy], POLL_MS);
  const allowed = value?.network?.allow ?? [];
  const attempts = value?.outbound.slice(-MAX_LISTED).toReversed() ?? [];

  /** Reads the list afresh, since a program may have changed it since it was shown. */
  const change = async (edit: (names: readonly string[]) => string[]): Promise<void> => {
    const now = await session.query<NetworkView>('network { allow }');
    await session.api.request(
      'mutation ($sandbox: ID, $allow: [String!]!) { setNetwork(sandbox: $sandbox, network: { allow: $allow }) { id } }',
      { sandbox: session.id, allow: edit(now?.network?.allow ?? []) },
    );
  };

  return (
    <div class="shelf scroll padded">
      <p>
        {allowed.length > 0
          ? 'Programs in this sandbox can reach these names, and nothing else.'
          : 'Programs in this sandbox can reach nothing outside it.'}
      </p>
      {mayChange && (
        <Adder
          action={action}
          label="Host name"
          verb="Allow"
          add={(name) => change((names) => [...names, name])}
        />
      )}
      <Problem text={action.error} />
      <ul aria-label="Allowed names">
        {allowed.map((name) => (
          <li key={name}>
            <b>{name}</b>
            {mayChange && (
              <div class="row">
                <ActionButton
                  action={action}
                  work={() => change((names) => names.filter((each) => each !== name))}
                >
                  Remove
                </ActionButton>
              </div>
            )}
          </li>
        ))}
      </ul>
      {attempts.length > 0 && <p>Its latest attempts, newest first:</p>}
      <ul aria-label="Attempts">
        {attempts.map(({ host, port, bytesSent, bytesReceived, problem }, index) => (
          <li key={index}>
            {problem ?? `${host}:${port}, ${bytesSent} bytes sent and ${bytesReceived} received`}
          </li>
        ))}
      </ul>
    </div>
  );
}
