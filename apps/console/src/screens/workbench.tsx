// Every panel of one sandbox.
import type { JSX } from 'preact';
import { useEffect, useLayoutEffect, useState } from 'preact/hooks';
import { CallForm, compositionOf } from '../form/call-form.js';
import { draftsOf } from '../form/draft.js';
import { SEARCH_ID } from '../form/search.js';
import { Checkpoints } from '../panels/checkpoints.js';
import { Details } from '../panels/details.js';
import { Images } from '../panels/images.js';
import { Examples } from '../panels/examples.js';
import { FilesPanel } from '../panels/files.js';
import { HistoryPanel } from '../panels/history.js';
import { KernelPanel } from '../panels/kernel.js';
import { Network } from '../panels/network.js';
import { Previews } from '../panels/previews.js';
import { TerminalPanel } from '../panels/terminal.js';
import { OutputPanel, StepsPanel } from '../program/panels.js';
import { Program } from '../program/program.js';
import { ProgramTab } from '../program/program-tab.js';
import type { Account } from '../state/account.js';
import type { Request } from '../state/history.js';
import type { Session } from '../state/session.js';
import { Switch } from '../ui/parts.js';

const TABS = [
  'Call',
  'Program',
  'Examples',
  'Checkpoints',
  'Images',
  'Previews',
  'Network',
  'Details',
] as const;

type Tab = (typeof TABS)[number];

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
  const chosenTab = session.state.signal<Tab>('tab', walkthrough ? 'Examples' : 'Call');
  const tab = chosenTab.value;
  const setTab = (next: Tab): void => void (chosenTab.value = next);
  const [program] = useState(() => new Program(session));
  const isProgram = tab === 'Program';
  const [searches, setSearches] = useState(0);

  useEffect(() => {
    const onKeyDown = (event: KeyboardEvent): void => {
      const isTyping = (event.target as Element).closest(
        'textarea, input:not([type=checkbox]), [contenteditable]',
      );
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

  const edit = (
    { call, values, drafts = draftsOf(values) }: Request,
    pid: number | undefined,
  ): void => {
    const composition = compositionOf(session);
    setTab('Call');
    composition.value = {
      call,
      drafts,
      pid: pid ?? composition.value.pid,
      turn: composition.value.turn + 1,
    };
  };

  return (
    <main class={`workbench ${isProgram ? 'stepping' : ''}`}>
      <section class="panel side" aria-label="Calls and examples">
        <header>
          <Switch label="Tool" choices={tabs} chosen={tab} onChoose={setTab} />
        </header>
        <div class="tab" hidden={tab !== 'Call'}>
          <CallForm session={session} />
        </div>
        <div class="tab" hidden={tab !== 'Examples'}>
          <Examples account={account} />
        </div>
        {isProgram && <ProgramTab session={session} program={program} />}
        {tab === 'Images' && <Images account={account} session={session} />}
        {tab === 'Checkpoints' && <Checkpoints account={account} session={session} />}
        {tab === 'Previews' && <Previews session={session} />}
        {tab === 'Network' && <Network session={session} mayChange={!isToken} />}
        {tab === 'Details' && <Details session={session} />}
      </section>
      <KernelPanel session={session} hidesIdle={isProgram && program.runner.isRunning} />
      <FilesPanel files={session.files} />
      {isProgram ? (
        <StepsPanel runner={program.runner} />
      ) : (
        <HistoryPanel session={session} onEdit={edit} />
      )}
      {isProgram && <OutputPanel session={session} runner={program.runner} />}
      <TerminalPanel session={session} isHidden={isProgram} />
    </main>
  );
}
