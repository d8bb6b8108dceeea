// What tests do with names and notes: in a page, and as a bare fellow.
import { Fellows } from '../../protocol/peer/fellows.ts';
import { nodePlatform } from '../../protocol/peer/platform.node.ts';
import { Signaling } from '../../protocol/peer/signaling.ts';
import type { Ticket } from '../../protocol/session/url.ts';
import { encodeMessage } from '../../protocol/stream/messages.ts';
import type { Dashboard } from './dashboard.ts';
import { onCleanup, until } from './processes.ts';

export async function rename(tab: Dashboard, name: string) {
  await tab.button('Settings').click();
  const box = tab.page.getByRole('textbox', { name: 'Your name' });
  await box.fill(name);
  await box.press('Enter');
  await tab.page.keyboard.press('Escape');
}

export function select(tab: Dashboard, message: string) {
  return tab.rows
    .filter({ has: tab.page.getByText(message, { exact: true }) })
    .locator('.time')
    .click();
}

export async function writeNote(tab: Dashboard, message: string, text: string) {
  await select(tab, message);
  await tab.button(/^(Add|Edit) note$/).click();
  const box = tab.page.getByRole('textbox', { name: 'Note' });
  await box.fill(text);
  await box.press('Enter');
}

/** Under the rows, each as its author's name and its text. */
export function rowNotes(tab: Dashboard) {
  return tab.page.locator('.row-notes .note-text').allTextContents();
}

/** Resolves once it has a link to one other reader. `heard` has the heads of that one's messages. A `name` is given on each link. */
export async function bareFellow(ticket: Ticket, name?: string) {
  const ignore = () => {};
  const signaling = new Signaling(
    // On a busy machine it would start on the relay, and change links in the middle of a test's script.
    { ticket, platform: nodePlatform, relay: false },
    { onChange: ignore, onJoin: ignore, onLeave: ignore, onMessage: ignore },
  );
  const fellow = {
    links: [],
    heard: [],
    ends: [],
    onHead: (_head) => {},
    send: (head) => fellow.links.at(-1).send(encodeMessage(head)),
  };
  const fellows = new Fellows(signaling, {
    onChange: ignore,
    onLink(link) {
      fellow.links.push(link);
      if (name) fellow.send({ type: 'here', kind: 'browser', name });
      link.onEnd = ({ reason }) => fellow.ends.push(reason);
      link.onMessage = (bytes) => {
        fellow.heard.push(JSON.parse(Buffer.from(bytes).toString()));
        fellow.onHead(fellow.heard.at(-1));
      };
    },
  });
  fellows.start();
  onCleanup(() => fellows.close().then(() => signaling.close()));
  await until(() => fellow.links.length);
  return fellow;
}
