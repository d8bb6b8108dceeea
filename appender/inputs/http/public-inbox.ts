// Takes what strangers post to the public stream, within its limits, and keeps them out of each other's entries.
import { createHmac, randomBytes } from 'node:crypto';
import { PUBLIC_RECORD_BYTES } from '../../../protocol/session/public.ts';
import { PublicAllowance } from '../../../protocol/session/public-allowance.ts';
import { MAX_UUID_LENGTH, PAUSE_ENDED, type RayEnvelope } from '../../../protocol/stream/ray.ts';
import type { Appender } from '../../publish/appender.ts';
import { Refusal } from './http.ts';
import { checkEnvelopes, rayRecord } from './records.ts';

const MAX_ENVELOPES = 1000;
// our-ray sends five at a time. A longer list shares the room of five.
const REQUEST_BYTES = 5 * PUBLIC_RECORD_BYTES;
const BUSY_RETRY_S = 10;
/** These act on everyone's view, or on a program that nobody here could release. */
const NOT_FOR_STRANGERS = new Set(['clear_all', 'new_screen', 'screen_color', 'create_lock', PAUSE_ENDED]);

export class PublicInbox {
  private readonly salt = randomBytes(32);
  // All senders share one source, which must stay well short of what readers take for a flood.
  private readonly allowance = new PublicAllowance(0.5);

  constructor(private readonly appender: Appender) {}

  /** Takes all of the body or none. Throws a Refusal. */
  take(body: string, address: string): void {
    const envelopes = checkEnvelopes(body);
    if (envelopes.length > MAX_ENVELOPES)
      throw new Refusal(413, `The body holds over ${MAX_ENVELOPES} requests: send fewer at a time.`);
    const tag = createHmac('sha256', this.salt).update(address).digest('hex').slice(0, 12);
    const own = envelopes
      .map((envelope) => confine(envelope, tag))
      .filter(({ payloads }) => payloads.length > 0);
    const roomy = own.length * PUBLIC_RECORD_BYTES <= REQUEST_BYTES || body.length <= REQUEST_BYTES;
    const records = own.map((envelope) =>
      rayRecord(envelope, roomy ? PUBLIC_RECORD_BYTES : Math.floor(REQUEST_BYTES / own.length)),
    );
    const characters = records.reduce((sum, { text }) => sum + text.length, 0);
    if (this.allowance.spend({ records: records.length, characters })) {
      throw new Refusal(429, 'The public stream is busy: try again shortly.', {
        'retry-after': String(BUSY_RETRY_S),
      });
    }
    for (const record of records) this.appender.append(record);
  }
}

/** The tag stands for the sender's address without showing it. */
function confine({ uuid, payloads, meta }: RayEnvelope, tag: string): RayEnvelope {
  return {
    uuid: `${tag}-${uuid}`.slice(0, MAX_UUID_LENGTH),
    payloads: payloads.filter(({ type }) => !NOT_FOR_STRANGERS.has(type)),
    meta,
  };
}
