// Keeps a command whose output is a pipe from holding its lines back, or dropping them.
import { readFileSync } from 'node:fs';
import { basename } from 'node:path';
import { isatty } from 'node:tty';
import { fileURLToPath } from 'node:url';
import { whyUnrunnable } from './program.ts';

/** Under its permission model, Node may not read the preload, and does not start. */
const PERMISSION_FLAG = /--(?:experimental-)?permission\b/;
/** These keep the environment, but as another user or under another root the preload may be out of reach. */
const CHANGES_ACCESS = /^(?:su|sudo|gosu|su-exec|runuser|setpriv|chroot|bwrap|firejail|nsenter)$/;

export interface Launch {
  argv: [string, ...string[]];
  env: NodeJS.ProcessEnv;
}

/** Whatever the user has set stays. */
export function forPipes({ argv, env: given }: Launch, stdoutIsPipe: boolean, encoding?: string): Launch {
  // Python would hold its lines back for minutes, and readers are waiting.
  const env: NodeJS.ProcessEnv = { PYTHONUNBUFFERED: '1', ...given };
  if (process.platform === 'win32') {
    // Into a pipe it would write the ANSI code page, and crash on any character outside that.
    if (!encoding) env.PYTHONIOENCODING ??= 'utf-8';
    return { argv, env };
  }
  const path = fileURLToPath(new URL('./preload.cjs', import.meta.url));
  const preload = `--require "${path.replace(/["\\]/g, '\\$&')}"`;
  const others = env.NODE_OPTIONS?.replace(preload, '').trim();
  if (takesPreload({ argv, env })) env.NODE_OPTIONS = others ? `${preload} ${others}` : preload;
  else if (others !== undefined) env.NODE_OPTIONS = others;
  // Bun takes no quoted path, and programs compiled with it may take these options for their own.
  if (basename(argv[0]) === 'bun' && /^[^\s"'\\]+$/.test(path) && takesPreload({ argv, env }))
    env.BUN_OPTIONS = `--preload=${path} ${env.BUN_OPTIONS ?? ''}`.trim();
  return stdoutIsPipe && isatty(1) && canLineBuffer() ? lineBuffered({ argv, env }) : { argv, env };
}

function takesPreload({ argv, env }: Launch): boolean {
  if (env.PEERTAIL_NO_PRELOAD || CHANGES_ACCESS.test(basename(argv[0]))) return false;
  return ![...argv, env.NODE_OPTIONS ?? '', packageScripts()].some((text) => PERMISSION_FLAG.test(text));
}

/** Those that `npm run` and its like may start. */
function packageScripts(): string {
  try {
    return Object.values(JSON.parse(readFileSync('package.json', 'utf8')).scripts).join('\n');
  } catch {
    return '';
  }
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
