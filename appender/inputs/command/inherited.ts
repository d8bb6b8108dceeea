// The descriptors above standard error that we were started with, as by `3>file`. Node would close them for a command.
import { lstatSync, readdirSync, readlinkSync } from 'node:fs';

/** Node leaves higher ones inheritable, and a list for `spawn` has an entry for each lower one. */
const MAX_DESCRIPTOR = 255;

/** Taken as the program loads, before it has files and sockets of its own. Empty without Linux's /proc. */
export const INHERITED: number[] = findInherited();

function findInherited(): number[] {
  const open = targetsByDescriptor();
  const firstOfNode = open.find(([, target]) => target.startsWith('anon_inode:'))?.[0] ?? 0;
  const isNodes = (descriptor: number, target: string): boolean => {
    if (target.startsWith('anon_inode:')) return true;
    if (!target.startsWith('pipe:') || descriptor < firstOfNode) return false;
    // It holds both ends of its own pipes.
    return open.some(([other, same]) => same === target && accessOf(other) !== accessOf(descriptor));
  };
  return open
    .filter(([descriptor, target]) => descriptor > 2 && !isNodes(descriptor, target))
    .map(([descriptor]) => descriptor);
}

function targetsByDescriptor(): [descriptor: number, target: string][] {
  const open: [number, string][] = [];
  for (const name of orNothing(() => readdirSync('/proc/self/fd')) ?? []) {
    // That of the listing itself is closed by now.
    const target = orNothing(() => readlinkSync(`/proc/self/fd/${name}`));
    if (target && Number(name) <= MAX_DESCRIPTOR) open.push([Number(name), target]);
  }
  return open.sort(([a], [b]) => a - b);
}

/** The link's permissions tell a reading end from a writing one. */
function accessOf(descriptor: number): number | undefined {
  return orNothing(() => lstatSync(`/proc/self/fd/${descriptor}`).mode);
}

function orNothing<T>(read: () => T): T | undefined {
  try {
    return read();
  } catch {
    return undefined;
  }
}
