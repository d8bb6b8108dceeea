// What a wrapper tells the processes under it about itself, in one variable.
import type { Ticket } from '../../../protocol/session/url.ts';
import { identityOf } from './identity.ts';

const VARIABLE = 'PEERTAIL_WRAPPER';
const VERSION = 1;

interface Wrapper {
  version: number;
  pid: number;
  /** Equal for equal sessions, and no key. */
  session: string;
  /** Absent where they have no identity before the command starts. */
  outputs?: (string | undefined)[];
}

export function sessionOf({ host, token }: Ticket): string {
  return `${host}/${token}`;
}

export function describeWrapper(session: string, writeEnds?: number[]): NodeJS.ProcessEnv {
  const wrapper: Wrapper = {
    version: VERSION,
    pid: process.pid,
    session,
    outputs: writeEnds?.map(identityOf),
  };
  return { [VARIABLE]: JSON.stringify(wrapper) };
}

/** False only if the descriptor is known to lead elsewhere. */
export function mayLeadToWrapper(descriptor: number): boolean {
  return enclosing()?.outputs?.includes(identityOf(descriptor)) ?? true;
}

/** Whether what we write there reaches this session through a wrapper around us. */
export function isStreamedAlready(descriptor: number, session: string): boolean {
  const wrapper = enclosing();
  if (wrapper?.session !== session || !wrapper.outputs?.includes(identityOf(descriptor))) return false;
  try {
    // A daemon keeps the variable after the wrapper has gone, and terminals' numbers are used again.
    return process.kill(wrapper.pid, 0);
  } catch {
    return false;
  }
}

function enclosing(): Wrapper | undefined {
  try {
    const wrapper: Wrapper = JSON.parse(process.env[VARIABLE] ?? '');
    return wrapper.version === VERSION && Array.isArray(wrapper.outputs) ? wrapper : undefined;
  } catch {
    return undefined;
  }
}
