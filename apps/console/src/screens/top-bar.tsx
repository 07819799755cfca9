import type { JSX } from 'preact';
import type { Account } from '../state/account.js';
import type { Session } from '../state/session.js';
import { type Action, useAction } from '../ui/hooks.js';
import { ActionButton, ConfirmButton, Logo, Problem } from '../ui/parts.js';
import { isDark, switchTheme } from '../ui/theme.js';
import { showTimeLeft } from '../ui/words.js';

interface Props {
  readonly account: Account;
  readonly session: Session;
  readonly action: Action;
}

function SandboxControls({ account, session, action }: Props): JSX.Element {
  const summary = session.summary.value;
  const ending = session.ending.value;
  const isToken = account.isToken.value;
  const destroy = async (): Promise<void> => {
    await account.destroy(session);
    account.leave();
  };

  return (
    <>
      {!isToken && (
        <button type="button" onClick={() => account.leave()}>
          Sandboxes
        </button>
      )}
      <span class={`sandbox-name ${ending ? 'ended' : ''}`}>
        <code>{summary.id}</code>
        <small>
          {summary.image} · {ending ? 'ended' : showTimeLeft(summary.expiresAt)}
        </small>
      </span>
      {!isToken && !ending && (
        <>
          {account.canExtend(summary) && (
            <ActionButton action={action} work={() => account.extend(session)}>
              Extend
            </ActionButton>
          )}
          <ConfirmButton action={action} work={destroy}>
            Destroy
          </ConfirmButton>
        </>
      )}
    </>
  );
}

function Ended({ account, session, action }: Props): JSX.Element | null {
  const ending = session.ending.value;
  return ending ? (
    <div class="notice" role="alert">
      <p>
        <b>This sandbox has ended.</b> {ending} What you see is how it last looked.
      </p>
      {!account.isToken.value && (
        <ActionButton action={action} kind="primary" work={() => account.create()}>
          Start a new one
        </ActionButton>
      )}
    </div>
  ) : null;
}

export function TopBar({ account }: { account: Account }): JSX.Element {
  const session = account.session.value;
  const isUnavailable = account.isUnavailable.value;
  const action = useAction();
  const props = session && { account, session, action };

  return (
    <>
      <header class="top-bar">
        <Logo />
        {props && <SandboxControls {...props} />}
        <span class="spacer" />
        <button type="button" class="plain" onClick={switchTheme}>
          {isDark.value ? 'Light' : 'Dark'} theme
        </button>
        <button type="button" class="plain" onClick={() => account.signOut()}>
          Sign out
        </button>
      </header>
      {isUnavailable && (
        <div class="notice" role="alert">
          <p>
            <b>The server is not answering.</b> The console carries on by itself when it is back.
          </p>
        </div>
      )}
      {props && <Ended {...props} />}
      <Problem text={action.error} />
    </>
  );
}
