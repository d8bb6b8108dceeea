// `peertail open`: serves kept runs, or the dashboard for a remote session or a file, until it is stopped.

import type { Command } from 'commander';
import { KeptHolder } from '../../appender/kept/kept-holder.ts';
import type { PublisherStatus } from '../../appender/publish/batch-sink.ts';
import { UsageError } from '../../protocol/errors.ts';
import { nodePlatform } from '../../protocol/peer/platform.node.ts';
import type { SignalState } from '../../protocol/peer/state.ts';
import { plural } from '../../reader/format/terminal-text.ts';
import type { Destination } from '../append/destination.ts';
import { findDestination } from '../append/destination.ts';
import { encodingOption } from '../append/encoding-option.ts';
import type { RedactFlags } from '../append/redact-options.ts';
import { addRedactOptions, redactorFor } from '../append/redact-options.ts';
import type { OwnTarget, SharingFlags } from '../append/target.ts';
import { addSharingOptions, isShared, ownTarget } from '../append/target.ts';
import { openInBrowser } from '../open/browser.ts';
import { isUrl, servePage } from '../open/page-server.ts';
import { republish } from '../open/republish.ts';
import { isSessionFile, keptHere, storedOf } from '../open/stored-run.ts';
import { ConnectionNotices } from '../shared/connection-notices.ts';
import { noRelayOption, port } from '../shared/options.ts';
import { Progress } from '../shared/progress.ts';
import { say, warn } from '../shared/say.ts';
import { nextStopSignal } from '../shared/signals.ts';
import { outliveBugs } from '../shared/stray-errors.ts';

import { wantsTunnel } from '../tunnel/tunnel-options.ts';

const TAKEOVER_MS = 500;

interface Options extends SharingFlags, RedactFlags {
  port?: number;
  encoding?: string;
  relay: boolean;
}

export function define(program: Command): void {
  const command = program
    .command('open')
    .description("serve this directory's kept runs, log files, or a link's page")
    .argument('[targets...]', 'log files, a kept run\'s id, "last", a session file or a share link')
    .option('--port <port>', 'the port to listen on', port)
    .addOption(encodingOption());
  addRedactOptions(addSharingOptions(command)).addOption(noRelayOption()).action(open);
}

async function open(targets: string[], options: Options, command: Command): Promise<void> {
  const [first] = targets;
  // A signal server in the environment is no wish to publish a file.
  const sharing = {
    ...options,
    signal: command.getOptionValueSource('signal') === 'cli' ? options.signal : undefined,
  };
  const rewrites =
    wantsTunnel(options) || isShared(ownTarget(sharing, 'fresh')) || redactorFor(options) !== undefined;
  if (targets.some(isUrl) && (targets.length > 1 || rewrites))
    throw new UsageError(
      'A link is opened by itself, as it is: drop the other targets, and the options to share or redact.',
    );
  let close = async (): Promise<unknown> => undefined;
  if (first === undefined) close = await serveKept(options);
  else if (targets.length === 1 && !rewrites && (isUrl(first) || isSessionFile(first)))
    await showPage(first, options);
  else close = await publish(targets, { ...options, ...sharing });
  outliveBugs();
  await nextStopSignal();
  await close();
  process.exit(0);
}

async function showPage(target: string, options: Options): Promise<void> {
  const link = await servePage(target, options);
  say(`Open ${link}`);
  if (options.open) openInBrowser(link);
}

async function serveKept(options: Options): Promise<() => Promise<unknown>> {
  if (redactorFor(options))
    throw new UsageError(
      'Kept runs are served as they were signed. To redact one, name it: peertail open last --redact.',
    );
  const runs = keptHere();
  const target = targetFor(options, 'remembered');
  if (target.keys === 'fresh')
    throw new UsageError(
      "A tunnel's session is new, so it has no runs yet. Name one, as in: peertail open last --tunnel.",
    );
  const destination = await findDestination(target);
  const serve = destination.kept?.serve;
  if (!serve) throw new UsageError('The working directory has gone: change to one that exists.');
  const notices = new ConnectionNotices('Trying again.');
  let told = false;
  const tell = async (): Promise<void> => {
    const count = told ? 0 : (await holder.withheld()).length;
    if (count === 0 || told) return;
    told = true;
    warn(
      `Others can reach this link, so it leaves out ${plural(count, 'run')} made without sharing. To share one, name it: peertail open last --share.`,
    );
  };
  const onSignal = (signal: SignalState): void => {
    notices.update(signal);
    if (signal.state === 'online') void tell();
  };
  const holder = new KeptHolder(runs, { ...serve, relay: options.relay, platform: nodePlatform, onSignal });
  const count = (await runs.list()).filter(({ token }) => token === serve.ticket.token).length;
  if (!serve.ownServer) await tell();
  const served = count - (serve.ownServer ? 0 : (await holder.withheld()).length);
  say(`Serving ${plural(served, 'kept run')}, until Ctrl-C.`);
  return stayHosted(destination, [holder]);
}

async function publish(targets: string[], options: Options): Promise<() => Promise<unknown>> {
  const runs = await storedOf(targets, options.encoding);
  const target = targetFor(options, 'fresh');
  const redact = redactorFor(options);
  const destination = await findDestination(target);
  const notices = new ConnectionNotices('Trying again.');
  const onStatus = ({ signal }: PublisherStatus): void => notices.update(signal);
  const progress = new Progress();
  const setup = {
    ticket: destination.ticket,
    shared: isShared(target),
    relay: options.relay,
    redact,
    onStatus,
    onRecords: (count: number) => progress.add(count),
  };
  const appenders = await Promise.all(runs.map((run) => republish(run, setup))).finally(() => progress.end());
  say(`Serving ${runs.map(({ source }) => source.name).join(', ')}, until Ctrl-C.`);
  return stayHosted(destination, appenders);
}

function targetFor(options: Options, keys: OwnTarget['keys']): OwnTarget {
  const target = ownTarget(options, keys);
  if (target.tunnel) return { ...target, tunnel: { ...target.tunnel, port: options.port } };
  return options.port && target.host
    ? { ...target, server: { host: `127.0.0.1:${options.port}`, tls: false } }
    : target;
}

/** Takes the server over when its process goes. Gives the function that ends it all. */
function stayHosted({ server }: Destination, peers: { close(): Promise<unknown> }[]): () => Promise<unknown> {
  setInterval(() => server?.hosting || void server?.claim?.(), TAKEOVER_MS);
  return async () => {
    await Promise.all(peers.map((peer) => peer.close()));
    await server?.close();
  };
}
