// Checks signatures with Node's own Ed25519, which is many times faster than the portable one.
import { createPublicKey, verify } from 'node:crypto';
import type { Verify } from '../protocol/session/keys.ts';

export const verifyNatively: Verify = (text, signature, publicKey) => {
  const x = Buffer.from(publicKey, 'hex').toString('base64url');
  const key = createPublicKey({ format: 'jwk', key: { kty: 'OKP', crv: 'Ed25519', x } });
  return verify(null, Buffer.from(text), key, Buffer.from(signature, 'hex'));
};
