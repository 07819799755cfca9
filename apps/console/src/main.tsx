import '@xterm/xterm/css/xterm.css';
import './styles/base.css';
import './styles/screens.css';
import './styles/form.css';
import './styles/examples.css';
import './styles/panels.css';
import './styles/drawing.css';
import './styles/program.css';
import { type JSX, render } from 'preact';
import { useLayoutEffect } from 'preact/hooks';
import { Lobby } from './screens/lobby.js';
import { SignIn } from './screens/sign-in.js';
import { TopBar } from './screens/top-bar.js';
import { Workbench } from './screens/workbench.js';
import { Account } from './state/account.js';
import { takeKeyFromAddress } from './state/address.js';
import { remembered } from './state/remembered.js';
import { useAction } from './ui/hooks.js';
import { followTheme } from './ui/theme.js';

const account = new Account();

function App(): JSX.Element {
  const isSignedIn = account.isSignedIn.value;
  const session = account.session.value;
  const signingIn = useAction();

  useLayoutEffect(() => {
    const signIn = (key: string | undefined): void => {
      if (key) {
        signingIn.run(() => account.signIn(key));
      }
    };
    addEventListener('hashchange', () => {
      const key = takeKeyFromAddress();
      return key ? signIn(key) : void account.followAddress();
    });
    signIn(takeKeyFromAddress() ?? remembered.get('key'));
  }, []);

  if (!isSignedIn) {
    return <SignIn account={account} action={signingIn} />;
  }
  return (
    <>
      <TopBar account={account} />
      {session ? (
        <Workbench key={session} account={account} session={session} />
      ) : (
        <Lobby account={account} />
      )}
    </>
  );
}

followTheme();
render(<App />, document.body);
