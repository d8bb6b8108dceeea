// The session of a working directory, kept so that an open tab picks up the next run.

import { linkSync, mkdirSync, readFileSync, renameSync, rmSync, writeFileSync } from 'node:fs';
import { dirname, join } from 'node:path';
import * as v from 'valibot';
import { nameFor, stateFolder } from '../../appender/kept/folders.ts';
import { messageOf } from '../../protocol/errors.ts';
import { parseJson } from '../../protocol/parse-json.ts';
import { check, hex } from '../../protocol/schema.ts';
import { randomSeed, type SessionKeys } from '../../protocol/session/keys.ts';
import { warn } from '../shared/say.ts';

const VERSION = 1;
const stored = v.object({ version: v.literal(VERSION), appender: hex(32), reader: hex(32) });

/**
 * Each `tunnel` address has keys of its own, since whoever serves the page there could take them.
 * Never throws: where the file cannot be used, it is left alone and the keys serve this run only.
 */
export function rememberedKeys(fresh: boolean, tunnel?: string): SessionKeys {
  const keys = { appender: randomSeed(), reader: randomSeed() };
  try {
    const directory = process.cwd();
    const name = nameFor(tunnel ? `${tunnel} ${directory}` : directory);
    const file = join(stateFolder(), 'sessions', `${name}.json`);
    const kept = keepSecret(
      file,
      `${JSON.stringify({ version: VERSION, directory, tunnel, ...keys })}\n`,
      fresh,
    );
    return check(stored, parseJson(kept, file), file);
  } catch (error) {
    warn(
      `Cannot use the remembered session (${messageOf(error)}), so this link serves this run only. --new replaces it.`,
    );
    return keys;
  }
}

/** Writes an owner-only file unless it exists, and returns what it holds. Of two racing processes, one wins whole. */
export function keepSecret(file: string, content: string, replace = false): string {
  mkdirSync(dirname(file), { recursive: true, mode: 0o700 });
  const draft = `${file}.${process.pid}`;
  try {
    writeFileSync(draft, content, { mode: 0o600 });
    (replace ? renameSync : linkSync)(draft, file);
  } catch (error) {
    if ((error as NodeJS.ErrnoException).code !== 'EEXIST') throw error;
  } finally {
    rmSync(draft, { force: true });
  }
  return readFileSync(file, 'utf8');
}
