// Asks a command whose output is a pipe to behave as it would on our terminal.
import { isatty } from 'node:tty';
import { whyUnrunnable } from './program.ts';

export interface Launch {
  argv: [string, ...string[]];
  env: NodeJS.ProcessEnv;
}

/** Whatever the user has set stays as it is. */
export function asOnTerminal(argv: Launch['argv'], encoding?: string): Launch {
  // Python would hold its lines back for minutes, and readers are waiting whether or not this is a terminal.
  const env: NodeJS.ProcessEnv = { PYTHONUNBUFFERED: '1', ...process.env };
  // Into a pipe it would write the ANSI code page, and crash on any character outside that.
  if (process.platform === 'win32' && !encoding) env.PYTHONIOENCODING ??= 'utf-8';
  if (!isatty(1)) return { argv, env };
  const launch = { argv, env: { ...colourRequests(), ...env } };
  return canLineBuffer() ? lineBuffered(launch) : launch;
}

function colourRequests(): NodeJS.ProcessEnv {
  const depth = process.stdout.getColorDepth();
  if (depth === 1) return {};
  return {
    FORCE_COLOR: depth >= 24 ? '3' : depth >= 8 ? '2' : '1',
    CLICOLOR_FORCE: '1',
    CARGO_TERM_COLOR: 'always',
    DOTNET_SYSTEM_CONSOLE_ALLOW_ANSI_COLOR_REDIRECTION: '1',
  };
}

function canLineBuffer(): boolean {
  return process.platform === 'linux' && process.env.LD_PRELOAD === undefined && !whyUnrunnable('stdbuf');
}

/** C's stdio has no switch in the environment. stdbuf preloads one, and then becomes the command. */
function lineBuffered({ argv, env }: Launch): Launch {
  // AddressSanitizer would refuse to start behind a preloaded library.
  const ASAN_OPTIONS = ['verify_asan_link_order=0', env.ASAN_OPTIONS].filter(Boolean).join(':');
  return { argv: ['stdbuf', '-oL', '--', ...argv], env: { ...env, ASAN_OPTIONS } };
}
