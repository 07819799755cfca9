import type { JSX } from 'preact';
import { carryOverDraft } from '../program/program.js';
import type { Account } from '../state/account.js';
import { isServerSilent } from '../state/api.js';
import type { Session } from '../state/session.js';
import { nameOf } from '../state/summary.js';
import { type Action, useAction } from '../ui/hooks.js';
import { ActionButton, ConfirmButton, Logo, Problem } from '../ui/parts.js';
import { isDark, switchTheme } from '../ui/theme.js';
import { showTimeLeft, visible } from '../ui/words.js';

interface Props {
  readonly account: Account;
  readonly session: Session;
  readonly action: Action;
}

function SandboxControls({ account, session, action }: Props): JSX.Element {
  const summary = session.summary.value;
  const name = visible(nameOf(summary));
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
      <span class={`sandbox-name ${ending ? (ending.kept ? 'stopped' : 'ended') : ''}`}>
        <b>{name}</b>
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
          {summary.persistence && (
            <ConfirmButton
              action={action}
              question={`Stop "${name}"? Its processes will end, and its files are kept.`}
              work={() => account.stop(session)}
            >
              Stop
            </ConfirmButton>
          )}
          <ConfirmButton
            action={action}
            question={`Destroy "${name}"? Its files and processes will be lost.`}
            work={destroy}
          >
            Destroy
          </ConfirmButton>
        </>
      )}
    </>
  );
}

function Expiring({ account, session, action }: Props): JSX.Element | null {
  const summary = session.summary.value;
  return account.isAboutToExpire(summary) && !session.ending.value ? (
    <div class="notice">
      <p>
        <b role="alert">
          {summary.persistence
            ? 'This sandbox is about to stop. Its files are kept.'
            : 'This sandbox is about to expire, and its files will go with it.'}
        </b>{' '}
        It has {showTimeLeft(summary.expiresAt)}.
      </p>
      {!account.isToken.value && (
        <ActionButton action={action} kind="primary" work={() => account.extend(session)}>
          Keep it longer
        </ActionButton>
      )}
    </div>
  ) : null;
}

function Ended({ account, session, action }: Props): JSX.Element | null {
  const ending = session.ending.value;
  const summary = session.summary.value;
  const { image, uid, gid, writableRoot } = summary;
  if (ending?.kept) {
    return (
      <div class="notice" role="alert">
        <p>
          <b>This sandbox has stopped.</b> {ending.message} Its files are kept.
        </p>
        <ActionButton action={action} kind="primary" work={() => account.open(summary)}>
          Start it again
        </ActionButton>
      </div>
    );
  }
  return ending ? (
    <div class="notice" role="alert">
      <p>
        <b>This sandbox has ended.</b> {ending.message} What you see is how it last looked.
      </p>
      {!account.isToken.value && (
        <ActionButton
          action={action}
          kind="primary"
          work={async () =>
            carryOverDraft(session, await account.create({ image, uid, gid, writableRoot }))
          }
        >
          Start a new one
        </ActionButton>
      )}
    </div>
  ) : null;
}

export function TopBar({ account }: { account: Account }): JSX.Element {
  const session = account.session.value;
  const action = useAction();
  const saveError = session?.summary.value.persistence?.saveError ?? undefined;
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
      {isServerSilent.value && (
        <div class="notice" role="alert">
          <p>
            <b>The server is not answering.</b> The console carries on by itself when it is back.
          </p>
        </div>
      )}
      {props && <Expiring {...props} />}
      {props && <Ended {...props} />}
      <Problem text={saveError && `The files could not be saved. ${saveError}`} />
      <Problem text={action.error ?? account.detour.value} />
    </>
  );
}
