// What the user is told about kept runs: once that there are such, and after each run how to get back to it.

import { mkdirSync, writeFileSync } from 'node:fs';
import { dirname, join } from 'node:path';
import { runsFolder } from '../../appender/kept/folders.ts';
import { KEPT_LIMITS } from '../../appender/kept/limits.ts';
import type { Delivery } from '../../appender/publish/batch-sink.ts';
import type { KeptOptions } from '../../appender/publish/thread-messages.ts';
import { messageOf } from '../../protocol/errors.ts';
import type { Ticket } from '../../protocol/session/url.ts';
import { httpOrigin } from '../../protocol/session/url.ts';
import type { ExitStatus } from '../../protocol/stream/record.ts';
import { plural } from '../../reader/format/terminal-text.ts';
import { isSilenced, say, warn } from '../shared/say.ts';
import type { Target } from './target.ts';
import { isShared } from './target.ts';

/** `reader` is the session's, if its other runs are to be served. */
export function keptOptions(target: Target, reader?: Ticket): KeptOptions | undefined {
  let folder: string;
  try {
    folder = runsFolder();
  } catch (error) {
    if (target.keep) warn(`Cannot keep this run (${messageOf(error)}).`);
    return undefined;
  }
  if (target.keep) tellOnce(dirname(folder));
  const serves = reader && target.kind === 'own' && target.keys !== 'fresh';
  return {
    folder,
    write: target.keep,
    serve: serves ? { ticket: reader, ownServer: !isShared(target) } : undefined,
  };
}

export function sayLastWords(
  target: Target,
  url: string | undefined,
  { unreceived, kept }: Delivery,
  exit?: ExitStatus,
): void {
  const reopen = reopening(target);
  const failed = exit !== undefined && (exit.signal ? exit.signal !== 'SIGINT' : !!exit.code);
  if (unreceived > 0 && !(kept && failed)) {
    const remedy = kept ? `The run is kept: ${reopen} serves it.` : 'Open the link sooner, or raise --wait.';
    warn(`${plural(unreceived, 'entry', 'entries')} reached no reader. ${remedy}`);
  }
  const words = [
    kept &&
      failed &&
      `The run failed, and is kept. ${reopen} serves it again, and ${sharing(target)} shares it.`,
    url && `Link: ${url}`,
  ].filter(Boolean);
  if (words.length > 0) say(words.join(' '));
}

/** The command that serves a run of this target at the same link, or failing that at a new one. */
function reopening(target: Target): string {
  if (target.kind === 'url' || target.keys === 'fresh') return '"peertail open last"';
  // The command is not repeated, since it may hold the provider's token.
  if (target.tunnel) return '"peertail open" with the same --tunnel-command and --tunnel-url';
  if (!target.host) return `"peertail open --signal ${httpOrigin(target.server)}"`;
  return target.share ? '"peertail open --share"' : '"peertail open"';
}

/** The command that shares the run alone, at a new link. */
function sharing(target: Target): string {
  return target.kind === 'own' && target.tunnel?.command
    ? '"peertail open last" with the same tunnel options'
    : '"peertail open last --tunnel"';
}

function tellOnce(root: string): void {
  if (isSilenced()) return;
  try {
    mkdirSync(root, { recursive: true, mode: 0o700 });
    writeFileSync(join(root, 'told'), '', { flag: 'wx', mode: 0o600 });
    say(
      `Runs are kept for ${KEPT_LIMITS.days} days in ${root}, so that their links work later. --no-keep turns that off.`,
    );
  } catch {
    // It was said before, or nothing can be kept there, which the writer reports.
  }
}
