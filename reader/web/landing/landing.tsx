// The start page: makes a session in the browser, and lists those that it has stored.
import type { VNode } from 'preact';
import { useMemo } from 'preact/hooks';
import { createSession } from '../../../protocol/session/keys.ts';
import { parseServerAddress, shareUrl } from '../../../protocol/session/url.ts';
import type { PageConfig } from '../../../protocol/signaling/page-config.ts';
import { DumpSnippet } from '../dumps/snippet.tsx';
import type { Visit } from '../state/address.ts';
import { keepInvitation } from '../state/preferences.ts';
import { fileNames } from '../text/file-names.ts';
import { Snippet } from '../ui/controls.tsx';
import { Icon, Logo } from '../ui/icons.tsx';
import { Command } from './command.tsx';
import { StoredSessions } from './stored-sessions.tsx';

interface Props {
  config: PageConfig;
  /** Why the address that was asked for did not open. */
  problem: string;
  onFiles(files: File[]): void;
}

export function Landing({ config, problem, onFiles }: Props): VNode {
  const session = useMemo(() => createSession(config.signal ?? parseServerAddress(location.origin)), []);
  const { token, key } = session.reader;
  const visit: Visit | null = history.state;

  return (
    <main class="landing">
      <header>
        <Logo />
        <span class="spacer" />
        {config.publicLink && (
          <a class="button" href="/public">
            Public stream
          </a>
        )}
        <label class="button">
          <Icon name="file" /> Open log files
          <input
            class="unseen"
            type="file"
            multiple
            onChange={({ currentTarget: { files } }) => files?.[0] && onFiles([...files])}
          />
        </label>
      </header>
      {problem && (
        <p class="notice" role="alert" data-tone="bad">
          {problem}
        </p>
      )}
      {visit?.files && (
        <p class="notice" role="status">
          This page does not store files. Open {fileNames(visit.files)} again to go on.
        </p>
      )}
      <h1>Your logs, live, for whoever holds the link.</h1>
      <p class="lead">
        Output goes from your program to the browser, peer to peer and encrypted. This server introduces the
        two, and stores nothing.
      </p>
      <ol class="steps">
        <li>
          <h2>Install peertail</h2>
          <p>It needs Node.js 20.19 or later. In a copy of its source, run:</p>
          <Snippet text="npm install && npm install --global ." what="Install command" />
        </li>
        <li>
          <h2>Run your program</h2>
          <p>Put your own command after the two dashes. This URL can write, and cannot read.</p>
          <Command appender={session.appender} />
        </li>
        <li>
          <h2>Watch, and share</h2>
          <p>This link can read, and cannot write. Both keys were made in this page just now.</p>
          <Snippet text={shareUrl(session.reader)} what="Link" />
          <a
            class="button primary"
            href={`/s/${token}#${key}`}
            onClick={() => keepInvitation({ appender: session.appender, gateway: config.gateway })}
          >
            Open the dashboard <Icon name="right" />
          </a>
        </li>
      </ol>
      <p class="muted aside">
        Have a log file already? Drop it on this page, plain or gzipped. It is not uploaded.
      </p>
      {config.gateway && <DumpSnippet session={session} />}
      <StoredSessions />
    </main>
  );
}
