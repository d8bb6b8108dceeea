// `peertail device`: the full-screen reader, and the setup of a Raspberry Pi for it.

import { readFileSync, realpathSync } from 'node:fs';
import { userInfo } from 'node:os';
import { join } from 'node:path';
import { setFlagsFromString } from 'node:v8';
import type { Command } from 'commander';
import { stateFolder } from '../../appender/kept/folders.ts';
import { setupScript } from '../../device/hardware/setup.ts';
import { messageOf, UsageError } from '../../protocol/errors.ts';
import { nodePlatform } from '../../protocol/peer/platform.node.ts';
import { parseTicketFor } from '../../protocol/session/url.ts';
import { keepSecret } from '../append/remembered.ts';
import { collect, noRelayOption } from '../shared/options.ts';
import { introduced, nameOption } from '../shared/reader-name.ts';
import { say, wantsColour } from '../shared/say.ts';
import { STOP_SIGNALS } from '../shared/signals.ts';
import { outliveBugs } from '../shared/stray-errors.ts';

interface Options {
  urlFile?: string;
  input?: string[];
  led?: string;
  name?: string;
  relay: boolean;
}

const SYSTEM_URL_FILE = '/etc/peertail/device.url';
// Left alone, V8 lets garbage grow to several times what is alive, which a small board cannot spare.
const SMALL_HEAP_FLAGS = ['--semi-space-growth-factor=1', '--heap-growing-percent=40'];
/** By default these would end the process with the terminal still taken. */
const OTHER_END_SIGNALS: NodeJS.Signals[] = ['SIGQUIT', 'SIGUSR2', 'SIGALRM', 'SIGXCPU'];

export function define(program: Command): void {
  program
    .command('device')
    .description('show a session full screen, in a terminal or on a Raspberry Pi')
    .argument('[url]', 'the share link or reader URL (default: PEERTAIL_READER_URL)')
    .option('--url-file <file>', 'read the URL from this file, so that no process list shows it')
    .option(
      '--input <path>',
      'read buttons from this device or FIFO, not from those found (repeatable)',
      collect,
    )
    .option('--led <path>', "the LED's brightness file")
    .addOption(nameOption())
    .addOption(noRelayOption())
    .action(show)
    .command('setup')
    .description('print the config.txt lines, udev rule and systemd unit that start it at boot')
    .argument('[url]', 'the share link, to keep in an owner-only file (default: the script asks for it)')
    .action(printSetup);
}

async function show(url: string | undefined, options: Options): Promise<void> {
  const ticket = parseTicketFor('reader', chosenUrl(url, options.urlFile));
  for (const flag of SMALL_HEAP_FLAGS) setFlagsFromString(flag);
  const { Device } = await import('../../device/device.ts');
  let end: (error?: unknown) => void = () => {};
  const ended = new Promise<unknown>((resolve) => {
    end = resolve;
  });
  for (const signal of [...STOP_SIGNALS, ...OTHER_END_SIGNALS]) process.on(signal, () => end());
  const device = new Device({
    peer: {
      ticket,
      platform: nodePlatform,
      relay: options.relay,
      introduction: introduced('device', options.name),
    },
    hardware: { inputs: options.input, led: options.led },
    colour: wantsColour(process.stdout),
    onEnd: end,
  });
  // On the screen, which standard error would spoil.
  outliveBugs((message) => device.notices.show(message));
  const error = await ended;
  await device.close();
  if (error) throw error;
  process.exit(0);
}

function chosenUrl(url: string | undefined, file: string | undefined): string {
  if (url && file) throw new UsageError('Give either a URL or --url-file, not both.');
  try {
    const chosen = file ? readFileSync(file, 'utf8') : (url ?? process.env.PEERTAIL_READER_URL);
    if (chosen) return chosen;
  } catch (error) {
    throw new UsageError(`Cannot read the URL file: ${messageOf(error)}. Check its path and its owner.`);
  }
  throw new UsageError(
    'Give the share link as an argument, in a file with --url-file, or in PEERTAIL_READER_URL.',
  );
}

function printSetup(url: string | undefined): void {
  process.stdout.write(
    setupScript({
      command: [process.execPath, realpathSync(process.argv[1] as string)],
      user: process.env.SUDO_USER || userInfo().username,
      urlFile: url ? keptUrl(url) : SYSTEM_URL_FILE,
    }),
  );
}

/** The script names the file, and so holds no key itself. */
function keptUrl(url: string): string {
  parseTicketFor('reader', url);
  const file = join(stateFolder(), 'device.url');
  try {
    keepSecret(file, `${url.trim()}\n`, true);
  } catch (error) {
    throw new UsageError(
      `Cannot keep the URL: ${messageOf(error)}. Leave it out, and the script asks for it.`,
    );
  }
  say(`Kept the URL in ${file}, which only you can read.`);
  return file;
}
