// An archiver's proof of the reader key. The link has already proved its appender key, and only a peer
// with both may pass on other sources' records. The text names both ends, so it serves on no other link.
import { type KeyPair, sign, tokenAdmits, verify } from './keys.ts';

export interface ArchiveProof {
  readerKey: string;
  sig: string;
}

export interface LinkEnds {
  token: string;
  archiverId: string;
  readerId: string;
}

export function proveArchive(ends: LinkEnds, readerKeys: KeyPair): ArchiveProof {
  return { readerKey: readerKeys.publicKey, sig: sign(textOf(ends), readerKeys) };
}

export function archiveProofHolds(ends: LinkEnds, { readerKey, sig }: ArchiveProof): boolean {
  return tokenAdmits(ends.token, 'reader', readerKey) && verify(textOf(ends), sig, readerKey);
}

function textOf({ token, archiverId, readerId }: LinkEnds): string {
  return `peertail-archive|1|${token}|${archiverId}|${readerId}`;
}
