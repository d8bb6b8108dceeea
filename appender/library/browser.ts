// `peertail/browser`: a web page joins a session as an appender, with its console and uncaught errors.
import { browserPlatform } from '../../protocol/peer/platform.browser.ts';
import { parseTicketFor } from '../../protocol/session/url.ts';
import { Appender } from '../publish/appender.ts';
import { Publisher } from '../publish/publisher.ts';
import { describeSource } from '../publish/source-info.ts';
import { watchConsole } from './console.ts';
import { join } from './joining.ts';
import { type ConnectionOptions, fieldsOf, redactorOf } from './options.ts';

export type { ConnectionOptions };

/** Less than a command's, as this may be a phone. */
const JOURNAL_BYTES = 8 * 1024 * 1024;

export interface Connection {
  /** Resolves when the connected readers have everything so far. */
  flush(): Promise<void>;
  /** Gives the console back, delivers the rest and leaves the session. */
  close(): Promise<void>;
}

/** Forwards from the moment it is called. Rejects if the URL is wrong or the server cannot be reached. */
export async function connect(url: string, options: ConnectionOptions = {}): Promise<Connection> {
  const ticket = parseTicketFor('appender', url);
  const redact = redactorOf(options);
  const source = describeSource(
    { name: options.name ?? (location.host || 'page'), fields: fieldsOf(options) },
    location.hostname || 'localhost',
  );
  return join(ticket.host, (onStatus) => {
    const setup = { ticket, source, relay: options.relay, journalBytes: JOURNAL_BYTES };
    const appender = new Appender(new Publisher(setup, browserPlatform, { onStatus }), { redact });
    const unwatch = watchConsole((stream, text) => appender.append({ stream, kind: 'line', text }));
    // A page kept for the Back button may go on.
    const leave = ({ persisted }: PageTransitionEvent): void =>
      persisted ? appender.flush() : appender.end();
    addEventListener('pagehide', leave);
    return {
      async flush() {
        await appender.delivered(0);
      },
      async close() {
        unwatch();
        removeEventListener('pagehide', leave);
        appender.end();
        await appender.delivered(0);
        await appender.close();
      },
    };
  });
}
