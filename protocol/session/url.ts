// Connection URLs and share links. Free of cryptography, so that a command can start without loading any.
import { UsageError } from '../errors.ts';
import { publicTicket } from './public.ts';
import type { Role, ServerAddress, Ticket } from './ticket.ts';

export type { Role, ServerAddress, Ticket };

export const DEFAULT_PORT = 7717;
export const TOKEN_PATTERN = /^[a-z2-7]{48}$/;
const SHAPE = 'openpull://ROLE:KEY@HOST/TOKEN';

/** Reads either form of connection URL, or a share link. No error quotes the key. */
export function parseTicket(text: string): Ticket {
  const url = toUrl(text, `expected ${SHAPE} or a share link`);
  if (url.protocol === 'http:' || url.protocol === 'https:') return fromShareUrl(url);
  if (url.protocol === 'openpull:' || url.protocol === 'peertail:') return fromConnectionUrl(url);
  throw malformed(`it must start with openpull://, peertail:// or https://, as in ${SHAPE}`);
}

export function parseTicketFor(role: Role, text: string): Ticket {
  const ticket = parseTicket(text);
  if (ticket.role === role) return ticket;
  throw new UsageError(
    role === 'appender'
      ? 'This is a reader URL, which cannot write: use the appender URL of the session (openpull://appender:…).'
      : 'This is an appender URL, which cannot read: use the share link or the reader URL of the session.',
  );
}

export function parseServerAddress(text: string): ServerAddress {
  const remedy = `give the signal server as http://HOST:${DEFAULT_PORT} or https://HOST`;
  const url = toUrl(text, remedy);
  if (!['http:', 'https:'].includes(url.protocol) || url.pathname !== '/') throw malformed(remedy);
  return { host: url.host, tls: url.protocol === 'https:' };
}

export function connectionUrl({ role, key, host, token, tls }: Ticket): string {
  return `openpull://${role}:${key}@${host}/${token}${tls ? '' : '?tls=0'}`;
}

export function shareUrl(reader: Ticket): string {
  return `${httpOrigin(reader)}/s/${reader.token}#${reader.key}`;
}

export function httpOrigin({ host, tls }: ServerAddress): string {
  return `${tls ? 'https' : 'http'}://${host}`;
}

export function socketUrl({ host, tls, token }: Ticket): string {
  return `${tls ? 'wss' : 'ws'}://${host}/${token}`;
}

function fromShareUrl(url: URL): Ticket {
  const server = { host: url.host, tls: url.protocol === 'https:' };
  if (/^\/public\/?$/.test(url.pathname)) return publicTicket('reader', server);
  const token = /^\/s\/([^/]*)\/?$/.exec(url.pathname)?.[1];
  if (token === undefined) throw malformed('a share link looks like https://HOST/s/TOKEN#KEY');
  // The dashboard keeps its view after the key: #KEY&name=value.
  const key = url.hash.slice(1).split('&')[0];
  if (!key) throw malformed('the link has lost its key, the part after "#"; copy all of it, in quotes');
  return {
    role: 'reader',
    key: checkedKey(key),
    token: checkedToken(token),
    ...server,
  };
}

function fromConnectionUrl(url: URL): Ticket {
  const role = url.username;
  if (role !== 'appender' && role !== 'reader')
    throw malformed(`ROLE must be appender or reader in ${SHAPE}`);
  const key = checkedKey(url.password);
  const tls = url.searchParams.get('tls') ?? '1';
  if (tls !== '0' && tls !== '1') throw malformed('write ?tls=0 for a server without TLS, or leave it out');
  const path = url.pathname.replace(/^\/|\/$/g, '');
  const [label = '', ...domain] = url.host.toLowerCase().split('.');
  if (!path && label.length !== 48) throw malformed(`the token is missing; expected ${SHAPE}`);
  const host = path ? url.host.toLowerCase() : domain.join('.');
  if (!URL.canParse(`http://${host}`)) throw malformed(`HOST is not a host name in ${SHAPE}`);
  return { role, key, token: checkedToken(path || label), host, tls: tls === '1' };
}

function checkedKey(key: string): string {
  if (/^[0-9a-f]{64}$/i.test(key)) return key.toLowerCase();
  const found = key.length === 64 ? 'has other characters' : `has ${key.length} characters`;
  throw malformed(`the key must be 64 hex digits but ${found}; copy the whole URL again`);
}

function checkedToken(token: string): string {
  if (TOKEN_PATTERN.test(token)) return token;
  throw malformed('the token must be 48 characters of a-z and 2-7; copy the whole URL again');
}

function toUrl(text: string, remedy: string): URL {
  if (!URL.canParse(text.trim())) throw malformed(remedy);
  return new URL(text.trim());
}

function malformed(why: string): UsageError {
  return new UsageError(`Malformed URL: ${why}.`);
}
