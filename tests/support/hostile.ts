// Text that tries to command a terminal, in every part of an entry that a sender chooses.
import { Appender } from '../../appender/publish/appender.ts';
import { Publisher } from '../../appender/publish/publisher.ts';
import { nodePlatform } from '../../protocol/peer/platform.node.ts';
import type { Ticket } from '../../protocol/session/url.ts';
import { envelope, log } from './dumps.ts';
import { onCleanup } from './processes.ts';
import { sourceInfo } from './records.ts';

/** A title, the clipboard, a reset, a query, C1 forms, a bell, hidden text and another character set. */
export const HOSTILE =
  '\x1b]0;title\x07\x1b]52;c;eA==\x07\x1bc\x1b[6n\x9b2J\x9d0;t\x9c\x90q\x07\x08\x0e\x7f\r\x1b[8m\x1b[11m';

/** Sends four entries, of which the last says "the end" in green. */
export function hostileSource(ticket: Ticket) {
  const source = sourceInfo('', {
    name: `n${HOSTILE}`,
    host: `h${HOSTILE}`,
    fields: { [`s${HOSTILE}`]: HOSTILE },
  });
  const appender = new Appender(new Publisher({ ticket, source }, nodePlatform));
  onCleanup(() => appender.close());
  const append = (text: string, kind = 'line') => appender.append({ stream: `t${HOSTILE}`, kind, text });
  append(`${HOSTILE}plain`);
  append(
    JSON.stringify({ msg: `${HOSTILE}json`, [`k${HOSTILE}`]: `v${HOSTILE}`, c1: '\x9b2J', list: [HOSTILE] }),
  );
  append(
    envelope(
      `u${HOSTILE}`,
      log(`${HOSTILE}dump`),
      ['label', { label: `l${HOSTILE}` }],
      ['color', { color: HOSTILE }],
    ),
    'ray',
  );
  append('\x1b[32;5;8mthe end\x1b[0m');
  return appender;
}

/** The control characters in `output` that are no part of a line end or an `allowed` sequence. */
export function strayControls(output: string, allowed?: RegExp) {
  const rest = allowed ? output.replace(allowed, '') : output;
  return rest.replace(/\r?\n/g, '').match(/\p{Cc}.{0,12}/gsu) ?? [];
}
