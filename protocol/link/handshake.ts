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
import { parseJson } from '../parse-json.ts';
import { check, hex, positive } from '../schema.ts';
import { fingerprint, sign, tokenAdmits, verify } from '../session/keys.ts';
import type { Credentials } from '../session/proof.ts';
import type { Role } from '../session/url.ts';

/** The highest version spoken here. A link uses the lower of its two sides' versions. */
const LINK_VERSION = 2;

const helloSchema = v.object({ version: positive, roleKey: hex(32), identity: hex(32), ephemeral: hex(32) });
const proofSchema = v.object({ roleSig: hex(64), identitySig: hex(64) });
type Hello = v.InferOutput<typeof helloSchema>;

export interface LinkKeys {
  send: Uint8Array;
  receive: Uint8Array;
  remoteId: string;
  version: number;
}

/** Between two readers the sides cannot go by role: both directions would have one key, and the same nonces. */
export type Side = Role | 'dialler' | 'answerer';

const KINDS = [
  { prefix: 'peertail-link', sides: ['appender', 'reader'] },
  { prefix: 'peertail-reader-link', sides: ['answerer', 'dialler'] },
] as const;

export function dials(side: Side): boolean {
  return side === 'reader' || side === 'dialler';
}

export interface Handshake {
  hello: string;
  /** Takes the other side's hello. `finish` takes its proof. Both throw a ProtocolError. */
  accept(hello: string): { proof: string; finish(proof: string): LinkKeys };
}

export function startHandshake(
  me: Credentials,
  secret: Uint8Array = randomBytes(32),
  mine: Side = me.role,
): Handshake {
  const { prefix, sides } = KINDS[mine === me.role ? 0 : 1];
  const other = sides[dials(mine) ? 0 : 1];
  const otherRole: Role = other === 'appender' ? 'appender' : 'reader';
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
      if (!tokenAdmits(me.token, otherRole, theirs.roleKey)) {
        throw new ProtocolError(`the peer's key is not this session's ${otherRole} key`);
      }
      if (theirs.identity.toLowerCase() === ours.identity) throw new ProtocolError('the hello is our own');
      const [answering, dialling] = dials(mine) ? [theirs, ours] : [ours, theirs];
      const transcript = [
        prefix,
        me.token,
        ...partOf(sides[0], answering),
        ...partOf(sides[1], dialling),
      ].join('|');
      const signedBy = (side: Side): string => `${transcript}|${side}`;
      return {
        proof: JSON.stringify({
          roleSig: sign(signedBy(mine), me.roleKeys),
          identitySig: sign(signedBy(mine), me.identity),
        }),
        finish(proof) {
          const { roleSig, identitySig } = check(proofSchema, parseJson(proof, 'proof'), 'proof');
          const text = signedBy(other);
          if (!verify(text, roleSig, theirs.roleKey) || !verify(text, identitySig, theirs.identity)) {
            throw new ProtocolError(`the peer could not prove that it holds the ${otherRole} key`);
          }
          const shared = x25519.getSharedSecret(secret, hexToBytes(theirs.ephemeral));
          const salt = sha256(utf8ToBytes(transcript));
          const keyOf = (sender: Side): Uint8Array =>
            hkdf(sha256, shared, salt, utf8ToBytes(`${prefix}|${sender}`), 32);
          return {
            send: keyOf(mine),
            receive: keyOf(other),
            remoteId: fingerprint(theirs.identity),
            version: Math.min(ours.version, theirs.version),
          };
        },
      };
    },
  };
}

function partOf(side: Side, hello: Hello): (string | number)[] {
  return [side, hello.version, hello.roleKey, hello.identity, hello.ephemeral];
}
