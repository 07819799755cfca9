// Every panel of one sandbox.
import type { JSX } from 'preact';
import { useEffect, useLayoutEffect, useState } from 'preact/hooks';
import { findCall } from '../catalog/catalog.js';
import type { CallSpec } from '../catalog/types.js';
import { CallForm, type Composition } from '../form/call-form.js';
import { draftsOf } from '../form/draft.js';
import { SEARCH_ID } from '../form/search.js';
import { Checkpoints } from '../panels/checkpoints.js';
import { Images } from '../panels/images.js';
import { Examples } from '../panels/examples.js';
import { FilesPanel } from '../panels/files.js';
import { HistoryPanel, type Request } from '../panels/history.js';
import { KernelPanel } from '../panels/kernel.js';
import { Network } from '../panels/network.js';
import { Previews } from '../panels/previews.js';
import { TerminalPanel } from '../panels/terminal.js';
import type { Account } from '../state/account.js';
import type { Session } from '../state/session.js';
import { Switch } from '../ui/parts.js';

const TABS = ['Call', 'Examples', 'Checkpoints', 'Images', 'Previews', 'Network'] as const;

/** So that the first press of the button does something that can be seen. */
const FIRST: Composition = {
  call: findCall('open') as CallSpec,
  drafts: draftsOf({ path: 'notes.txt', flags: ['O_RDWR', 'O_CREAT'], as: 'notes' }),
  turn: 0,
};

export function Workbench({
  account,
  session,
}: {
  account: Account;
  session: Session;
}): JSX.Element {
  const walkthrough = account.walkthrough.value;
  const isToken = account.isToken.value;
  const tabs = TABS.filter((name) => !isToken || (name !== 'Checkpoints' && name !== 'Images'));
  const [tab, setTab] = useState<(typeof TABS)[number]>(walkthrough ? 'Examples' : 'Call');
  const [composition, setComposition] = useState(FIRST);
  const [searches, setSearches] = useState(0);

  useEffect(() => {
    const onKeyDown = (event: KeyboardEvent): void => {
      const isTyping = (event.target as Element).matches('textarea, input:not([type=checkbox])');
      if (event.key === '/' && !isTyping && !event.ctrlKey && !event.metaKey) {
        event.preventDefault();
        setTab('Call');
        setSearches((count) => count + 1);
      }
    };
    addEventListener('keydown', onKeyDown);
    return () => removeEventListener('keydown', onKeyDown);
  }, []);

  useLayoutEffect(() => {
    if (searches > 0) {
      document.getElementById(SEARCH_ID)?.focus();
    }
  }, [searches]);

  const edit = ({ call, values }: Request): void => {
    setTab('Call');
    setComposition(({ turn }) => ({ call, drafts: draftsOf(values), turn: turn + 1 }));
  };

  return (
    <main class="workbench">
      <section class="panel side" aria-label="Calls and examples">
        <header>
          <Switch label="Tool" choices={tabs} chosen={tab} onChoose={setTab} />
        </header>
        <div class="tab" hidden={tab !== 'Call'}>
          <CallForm session={session} composition={composition} onChange={setComposition} />
        </div>
        <div class="tab" hidden={tab !== 'Examples'}>
          <Examples account={account} />
        </div>
        {tab === 'Images' && <Images account={account} session={session} />}
        {tab === 'Checkpoints' && <Checkpoints account={account} session={session} />}
        {tab === 'Previews' && <Previews session={session} />}
        {tab === 'Network' && <Network session={session} mayChange={!isToken} />}
      </section>
      <KernelPanel session={session} />
      <FilesPanel files={session.files} />
      <HistoryPanel session={session} onEdit={edit} />
      <TerminalPanel session={session} />
    </main>
  );
}
