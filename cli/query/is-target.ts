// Whether an argument names something to read.
import { existsSync } from 'node:fs';
import { parseTicketFor } from '../../protocol/session/url.ts';
import { STDIN } from '../open/log-file.ts';
import { keptHere, runsNamed } from '../open/stored-run.ts';

export async function isTarget(argument: string): Promise<boolean> {
  if (argument === STDIN || argument === 'last' || existsSync(argument) || isLink(argument)) return true;
  return runsNamed(await keptHere().list(), argument).length > 0;
}

function isLink(argument: string): boolean {
  try {
    parseTicketFor('reader', argument);
    return true;
  } catch {
    return false;
  }
}
