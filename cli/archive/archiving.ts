// Starts an archiver that reports on standard error, for `archive` and for `serve --public`.
import { UsageError } from '../../protocol/errors.ts';
import { nodePlatform } from '../../protocol/peer/platform.node.ts';
import { type Archiver, type ArchiverOptions, startArchiver } from '../../reader/archiver/archiver.ts';
import { causeOf, nameOf } from '../../reader/archiver/connection.ts';
import { reportGap } from '../read/source-notices.ts';
import { ConnectionNotices } from '../shared/connection-notices.ts';
import { complain, say, warn } from '../shared/say.ts';
import { outliveBugs } from '../shared/stray-errors.ts';
import { type ArchiveFlags, layoutOf, placeOf } from './archive-options.ts';

type Joining = Pick<ArchiverOptions, 'reader' | 'appender' | 'identity' | 'relay'>;

/** Resolves once it has joined the session, or has found the server away for now. */
export async function startArchiving(flags: ArchiveFlags, joining: Joining): Promise<Archiver> {
  const place = placeOf(flags);
  const notices = new ConnectionNotices('Trying again.');
  let answered = (): void => {};
  const joined = new Promise<void>((resolve) => {
    answered = resolve;
  });
  const archiver = await startArchiver({
    ...layoutOf(flags),
    ...joining,
    place,
    platform: nodePlatform,
    warn,
    onGap: reportGap,
    onSignal(signal) {
      if (signal.state === 'refused') {
        complain(signal.reason);
        process.exit(1);
      }
      notices.update(signal);
      if (signal.state !== 'connecting') answered();
    },
  }).catch((error: unknown) => {
    if (error instanceof UsageError) throw error;
    throw new UsageError(
      `Cannot set up the archive in ${nameOf(place)} (${causeOf(error)}): check that this user may create and alter tables.`,
    );
  });
  outliveBugs();
  await joined;
  say(`Archiving to ${nameOf(place)}${joining.appender ? ', and serving history' : ''}.`);
  return archiver;
}
