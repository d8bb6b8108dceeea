// `peertail doctor`: finds out why a session does not connect.
import type { Command } from 'commander';
import { createSession } from '../../protocol/session/keys.ts';
import { parseServerAddress, parseTicket } from '../../protocol/session/url.ts';
import { paint, printable } from '../../reader/format/terminal-text.ts';
import type { Finding } from '../doctor/finding.ts';
import { PeerProbe } from '../doctor/peers.ts';
import { checkServer } from '../doctor/server.ts';
import { noRelayOption } from '../shared/options.ts';
import { wantsColour } from '../shared/say.ts';

const SERVER_ONLY = /^https?:\/\/[^/]+\/?$/;
const COLOURS = { ok: '32', warn: '33', fail: '31' };

export function define(program: Command): void {
  program
    .command('doctor')
    .description('check the server, and the path to each peer')
    .argument('<url>', "a share link, a connection URL, or just the server's address")
    .addOption(noRelayOption())
    .action(doctor);
}

async function doctor(url: string, options: { relay: boolean }): Promise<void> {
  let failed = false;
  for await (const { verdict, check, text } of examine(url, options.relay)) {
    const mark = verdict.padEnd(4);
    console.log(
      '%s  %s  %s',
      wantsColour(process.stdout) ? paint(COLOURS[verdict], mark) : mark,
      check.padEnd(6),
      printable(text),
    );
    failed ||= verdict === 'fail';
  }
  process.stdout.write('', () => process.exit(failed ? 1 : 0));
}

async function* examine(url: string, relay: boolean): AsyncGenerator<Finding> {
  const serverOnly = SERVER_ONLY.test(url);
  const ticket = serverOnly ? createSession(parseServerAddress(url)).reader : parseTicket(url);
  const server = await checkServer(ticket);
  yield* server;
  if (server[0]?.verdict === 'fail') return;

  const probe = new PeerProbe(ticket, relay);
  const proof = await probe.checkProof();
  yield proof;
  if (proof.verdict === 'ok') {
    const { welcome, mayRelay } = probe.signaling;
    const paths = serverOnly ? [] : probe.checkPaths();
    // Loaded late, since werift would slow down --help.
    const { checkIce } = await import('../doctor/ice.ts');
    yield* await checkIce(welcome?.iceServers ?? []);
    const who = relay ? 'the server' : 'this command';
    yield mayRelay
      ? { verdict: 'ok', check: 'relay', text: 'Allowed, for connections that find no WebRTC path.' }
      : {
          verdict: 'warn',
          check: 'relay',
          text: `Off, so every connection needs WebRTC: drop --no-relay on ${who} to allow it.`,
        };
    yield* await paths;
  }
  await probe.close();
}
