// Signed history, which makes a record as good from a disk or a tab as from its source.
//
// A hash chain starts from the token and the source's description, and takes in each batch's range and bytes. The
// source signs the chain's start and its latest value, so one check covers every batch that led to that value, from
// wherever in the chain one begins. It does not stop a holder from withholding. docs/protocol.md has the
// specification and test vectors.

import { bytesToHex, utf8ToBytes } from '@noble/hashes/utils.js';
import { sha256 } from '#sha256';
import { parseJson } from '../parse-json.ts';
import { check } from '../schema.ts';
import { fingerprint, sign, tokenAdmits, verify } from '../session/keys.ts';
import type { Credentials } from '../session/proof.ts';
import { sourceInfoSchema } from '../stream/messages.ts';
import type { Batch, Provenance, Signature, SourceInfo, Stretch } from '../stream/record.ts';

export function vouch({ token, roleKeys, identity }: Credentials, source: SourceInfo): Provenance {
  return {
    description: JSON.stringify(source),
    identity: identity.publicKey,
    appenderKey: roleKeys.publicKey,
    voucher: sign(voucherText(token, identity.publicKey), roleKeys),
  };
}

/** Unproven until a stretch holds. Throws a ProtocolError. */
export function describedIn({ description }: Provenance): SourceInfo {
  const { skew, confined, ...source } = check(
    sourceInfoSchema,
    parseJson(description, 'description'),
    'description',
  );
  return source;
}

/** Whether the session's appender key has vouched for the key of this source. */
export function isVouched(
  token: string,
  sourceId: string,
  { identity, appenderKey, voucher }: Provenance,
): boolean {
  return (
    fingerprint(identity) === sourceId &&
    tokenAdmits(token, 'appender', appenderKey) &&
    verify(voucherText(token, identity), voucher, appenderKey)
  );
}

export function chainStart(token: string, { description }: Provenance): string {
  return bytesToHex(sha256(utf8ToBytes(`peertail-chain|1|${token}|${description}`)));
}

export function extendChain(value: string, { first, count, data }: Batch): string {
  return bytesToHex(sha256(utf8ToBytes(`${value}|${first}|${count}|`), data));
}

export function signedText(
  start: string,
  value: string,
  { last, exit }: Pick<Signature, 'last' | 'exit'>,
): string {
  return `peertail-history|1|${start}|${value}|${last}|${exit ? JSON.stringify([exit.code, exit.signal]) : ''}`;
}

/** Whether the source described itself so, and wrote just these batches. `isVouched` must hold too. */
export function stretchHolds(token: string, provenance: Provenance, stretch: Stretch): boolean {
  const { batches, first, last, before, sig } = stretch;
  if ((batches[0]?.first ?? last + 1) !== first) return false;
  const text = signedText(chainStart(token, provenance), batches.reduce(extendChain, before), stretch);
  return verify(text, sig, provenance.identity);
}

export function signatureOf({ batches, ...signature }: Stretch): Signature {
  return signature;
}

export function bytesOf(batches: readonly Batch[]): number {
  return batches.reduce((bytes, { data }) => bytes + data.length, 0);
}

function voucherText(token: string, identity: string): string {
  return `peertail-source|1|${token}|${identity}`;
}
