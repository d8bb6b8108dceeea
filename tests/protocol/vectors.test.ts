// The test vectors of docs/protocol.md hold for our code, and for a second reading of that page on node:crypto.

import * as crypto from 'node:crypto';
import { readFileSync } from 'node:fs';
import { join } from 'node:path';
import { inflateRawSync } from 'node:zlib';
import { expect, test } from 'vitest';
import { Signer } from '../../appender/publish/signer.ts';
import { vouch } from '../../protocol/history/chain.ts';
import { FrameWriter } from '../../protocol/link/frames.ts';
import { startHandshake } from '../../protocol/link/handshake.ts';
import { createSession, keyPair } from '../../protocol/session/keys.ts';
import { idOf, prove } from '../../protocol/session/proof.ts';
import { decodeBatch } from '../../protocol/stream/batch.ts';
import { ROOT } from '../support/processes.ts';

const page = readFileSync(join(ROOT, 'docs/protocol.md'), 'utf8');
const { given, expected } = JSON.parse(
  /## Test vectors[^`]*(?:`[^`]+`[^`]*)*```json\n(.*?)```/s.exec(page)[1],
);
const bytes = (hex: string) => Buffer.from(hex, 'hex');
const hex = (data: ArrayBuffer | Uint8Array) => Buffer.from(data).toString('hex');
const ROLES = ['appender', 'reader'] as const;

test('our code gives the vectors', () => {
  const { token } = createSession(
    { host: '', tls: true },
    { appender: given.appender.key, reader: given.reader.key },
  ).reader;
  const peers = ROLES.map((role) => ({
    token,
    role,
    roleKeys: keyPair(given[role].key),
    identity: keyPair(given[role].identity),
  }));
  const [appender, reader] = peers.map((peer) => startHandshake(peer, bytes(given[peer.role].ephemeral)));
  const [answer, reply] = [appender.accept(reader.hello), reader.accept(appender.hello)];
  const keys = answer.finish(reply.proof);
  const writer = new FrameWriter(keys.send, 1000);
  expect({
    token,
    sourceId: idOf(peers[0]),
    authSig: prove(peers[0], given.challenge).sig,
    roleSig: JSON.parse(answer.proof).roleSig,
    appenderFrameKey: hex(keys.send),
    readerFrameKey: hex(keys.receive),
    frames: [hex(writer.frame('ping')), hex(writer.message(Buffer.from(given.message))[0])],
  }).toEqual(expected);
  expect(decodeBatch({ first: 1, count: 1, data: bytes(given.batch) })).toMatchObject([
    { time: 1e12, stream: 'stdout', text: 'hi' },
  ]);
  expect(decodeBatch({ first: 1, count: 2, data: bytes(given.columns) })).toMatchObject([
    { time: 1e12, stream: 'stdout', text: 'hi' },
    { time: 1e12, stream: 'stdout', text: 'two\nlines' },
  ]);
});

test('so does the specification', () => {
  const secret = (curve: 'ed' | 'x', seed: string) =>
    crypto.createPrivateKey({
      format: 'der',
      type: 'pkcs8',
      key: bytes(`302e020100300506032b65${curve === 'ed' ? '70' : '6e'}04220420${seed}`),
    });
  const publicOf = (key) =>
    hex(crypto.createPublicKey(key).export({ format: 'der', type: 'spki' }).subarray(-32));
  const sha256 = (data) => crypto.createHash('sha256').update(data).digest();
  const fingerprint = (key) =>
    [
      ...BigInt(`0x${hex(sha256(bytes(publicOf(key))).subarray(0, 15))}`)
        .toString(32)
        .padStart(24, '0'),
    ]
      .map((digit) => 'abcdefghijklmnopqrstuvwxyz234567'[Number.parseInt(digit, 32)])
      .join('');
  const [appender, reader] = ROLES.map((role) => ({
    role,
    key: secret('ed', given[role].key),
    identity: secret('ed', given[role].identity),
    ephemeral: secret('x', given[role].ephemeral),
  }));
  const sign = (text: string) => hex(crypto.sign(null, Buffer.from(text), appender.key));
  const token = fingerprint(appender.key) + fingerprint(reader.key);
  const side = ({ role, key, identity, ephemeral }) =>
    [role, 2, ...[key, identity, ephemeral].map(publicOf)].join('|');
  const transcript = `peertail-link|${token}|${side(appender)}|${side(reader)}`;
  const shared = crypto.diffieHellman({
    privateKey: appender.ephemeral,
    publicKey: crypto.createPublicKey(reader.ephemeral),
  });
  const frameKey = (role: string) =>
    hex(crypto.hkdfSync('sha256', shared, sha256(transcript), `peertail-link|${role}`, 32));
  const frame = (counter: number, plain: string) => {
    const nonce = bytes(counter.toString(16).padStart(24, '0'));
    const cipher = crypto.createCipheriv('chacha20-poly1305', bytes(frameKey('appender')), nonce, {
      authTagLength: 16,
    });
    return hex(Buffer.concat([cipher.update(plain), cipher.final(), cipher.getAuthTag()]));
  };
  expect({
    token,
    sourceId: fingerprint(appender.identity),
    authSig: sign(`openpull-auth|v2|${token}|appender|${given.challenge.nonce}|${given.challenge.timestamp}`),
    roleSig: sign(`${transcript}|appender`),
    appenderFrameKey: frameKey('appender'),
    readerFrameKey: frameKey('reader'),
    frames: [frame(0, '\x02'), frame(1, `\x01${given.message}`)],
  }).toEqual(expected);
  expect(String(inflateRawSync(bytes(given.batch).subarray(1)))).toBe(
    '[[1000000000000,"stdout","line","hi",0]]',
  );
  expect(String(inflateRawSync(bytes(given.columns).subarray(1)))).toBe(
    '[[[1000000000000,2]],[["stdout",2]],[["line",2]],[[0,2]],[[0,1],[1,1]]]\nhi\ntwo\nlines',
  );
});

test('signed history gives its vectors, in our code and by the specification', () => {
  const vectors = JSON.parse([...page.matchAll(/```json\n(.*?)```/gs)].at(-1)[1]);
  const { token } = expected;
  const credentials = {
    token,
    roleKeys: keyPair(given.appender.key),
    identity: keyPair(given.appender.identity),
  };
  const provenance = vouch(credentials, JSON.parse(vectors.description));
  const stretches = [];
  const signer = new Signer(credentials, provenance, (stretch) => stretches.push(stretch));
  signer.add({ first: 1, count: 1, data: bytes(given.batch) });
  signer.end({ code: 3, signal: null });
  const [{ before: start }, { before: chain, sig: endSig }] = stretches;
  expect({ description: provenance.description, voucher: provenance.voucher, start, chain, endSig }).toEqual(
    vectors,
  );

  const sha256 = (...parts) =>
    parts.reduce((hash, part) => hash.update(part), crypto.createHash('sha256')).digest('hex');
  const holds = (text: string, sig: string, key: string) =>
    crypto.verify(
      null,
      Buffer.from(text),
      { format: 'der', type: 'spki', key: bytes(`302a300506032b6570032100${key}`) },
      bytes(sig),
    );
  expect(sha256(`peertail-chain|1|${token}|${vectors.description}`)).toBe(start);
  expect(sha256(`${start}|1|1|`, bytes(given.batch))).toBe(chain);
  expect(
    holds(`peertail-source|1|${token}|${provenance.identity}`, vectors.voucher, provenance.appenderKey),
  ).toBe(true);
  expect(holds(`peertail-history|1|${start}|${chain}|1|[3,null]`, endSig, provenance.identity)).toBe(true);
});
