// The handshake that starts every link, since peers trust neither the server nor DTLS.
//
// Each side sends a hello with an ephemeral X25519 key, then signs the whole transcript with its role
// key and its identity key. HKDF-SHA-256 turns the shared secret into one key per direction. This gives
// mutual authentication and forward secrecy. It does not hide the public keys from whoever carries the
// pipe. docs/protocol.md has the specification and test vectors.
import { x25519 } from '@noble/curves/ed25519.js';
import { hkdf } from '@noble/hashes/hkdf.js';
import { sha256 } from '@noble/hashes/sha2.js';
import { bytesToHex, hexToBytes, randomBytes, utf8ToBytes } from '@noble/hashes/utils.js';
import * as v from 'valibot';
import { ProtocolError } from '../errors.ts';
import { check, hex, parseJson, positive } from '../schema.ts';
import { fingerprint, sign, tokenAdmits, verify } from '../session/keys.ts';
import type { Credentials } from '../session/proof.ts';
import type { Role } from '../session/url.ts';

/** The highest version spoken here. A link uses the lower of its two sides' versions. */
const LINK_VERSION = 1;

const helloSchema = v.object({ version: positive, roleKey: hex(32), identity: hex(32), ephemeral: hex(32) });
const proofSchema = v.object({ roleSig: hex(64), identitySig: hex(64) });
type Hello = v.InferOutput<typeof helloSchema>;

export interface LinkKeys {
  send: Uint8Array;
  receive: Uint8Array;
  remoteId: string;
}

export interface Handshake {
  hello: string;
  /** Takes the other side's hello. `finish` takes its proof. Both throw a ProtocolError. */
  accept(hello: string): { proof: string; finish(proof: string): LinkKeys };
}

export function startHandshake(me: Credentials, secret: Uint8Array = randomBytes(32)): Handshake {
  const other: Role = me.role === 'appender' ? 'reader' : 'appender';
  const ours: Hello = {
    version: LINK_VERSION,
    roleKey: me.roleKeys.publicKey,
    identity: me.identity.publicKey,
    ephemeral: bytesToHex(x25519.getPublicKey(secret)),
  };
  return {
    hello: JSON.stringify(ours),
    accept(hello) {
      const theirs = check(helloSchema, parseJson(hello, 'hello'), 'hello');
      if (!tokenAdmits(me.token, other, theirs.roleKey)) {
        throw new ProtocolError(`the peer's key is not this session's ${other} key`);
      }
      const [appender, reader] = me.role === 'appender' ? [ours, theirs] : [theirs, ours];
      const transcript = [
        'peertail-link',
        me.token,
        ...side('appender', appender),
        ...side('reader', reader),
      ].join('|');
      const signedBy = (role: Role): string => `${transcript}|${role}`;
      return {
        proof: JSON.stringify({
          roleSig: sign(signedBy(me.role), me.roleKeys),
          identitySig: sign(signedBy(me.role), me.identity),
        }),
        finish(proof) {
          const { roleSig, identitySig } = check(proofSchema, parseJson(proof, 'proof'), 'proof');
          const text = signedBy(other);
          if (!verify(text, roleSig, theirs.roleKey) || !verify(text, identitySig, theirs.identity)) {
            throw new ProtocolError(`the peer could not prove that it holds the ${other} key`);
          }
          const shared = x25519.getSharedSecret(secret, hexToBytes(theirs.ephemeral));
          const salt = sha256(utf8ToBytes(transcript));
          const keyOf = (sender: Role): Uint8Array =>
            hkdf(sha256, shared, salt, utf8ToBytes(`peertail-link|${sender}`), 32);
          return { send: keyOf(me.role), receive: keyOf(other), remoteId: fingerprint(theirs.identity) };
        },
      };
    },
  };
}

function side(role: Role, hello: Hello): (string | number)[] {
  return [role, hello.version, hello.roleKey, hello.identity, hello.ephemeral];
}
