import type { JSX } from 'preact';
import { useEffect, useRef } from 'preact/hooks';
import type { Account } from '../state/account.js';
import { isServerSilent } from '../state/api.js';
import type { Action } from '../ui/hooks.js';
import { Logo, Problem } from '../ui/parts.js';

export function SignIn({ account, action }: { account: Account; action: Action }): JSX.Element {
  const field = useRef<HTMLInputElement>(null);
  useEffect(() => field.current?.focus(), []);

  return (
    <main class="sign-in">
      <form
        class="card"
        onSubmit={(event) => {
          event.preventDefault();
          action.run(() => account.signIn(field.current?.value.trim() ?? ''));
        }}
      >
        <Logo />
        <p>Make a system call, and see what it did.</p>
        <label for="key">Key or sandbox token</label>
        {/* With no name, it is in no address even if the form were ever sent. */}
        <input id="key" ref={field} type="password" autocomplete="off" required />
        <Problem text={account.refusal.value ?? action.error} />
        <Problem
          text={action.isBusy && isServerSilent.value ? 'The server is not answering.' : undefined}
        />
        <button class="primary" aria-disabled={action.isBusy}>
          {action.isBusy ? 'Signing in…' : 'Sign in'}
        </button>
        <p class="hint">
          The server prints its key when it starts, and <code>callbox keys create NAME</code> makes
          another. Only this tab keeps it.
        </p>
      </form>
    </main>
  );
}
