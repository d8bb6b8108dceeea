// The command that feeds a session, ready to paste.
import type { VNode } from 'preact';
import { connectionUrl, type Ticket } from '../../../protocol/session/url.ts';
import { Snippet } from '../ui/controls.tsx';

export function Command({ appender }: { appender: Ticket }): VNode {
  return <Snippet text={`peertail --url '${connectionUrl(appender)}' -- node app.js`} what="Command" />;
}
