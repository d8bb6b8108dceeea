// The options that open the Ray port. It is listening by the time a command's action runs.
import { type Command, Option } from 'commander';
import { UsageError } from '../../protocol/errors.ts';
import { RAY_PORT } from '../../protocol/stream/ray.ts';
import { port } from '../shared/options.ts';
import type { RayPort, RayPortFlags } from './ray-port.ts';

export interface RayFlags extends RayPortFlags {
  ray?: boolean;
  /** Set here, not by the user. */
  openRayPort?: RayPort;
}

export function addRayOptions(command: Command): Command {
  const always = command.name() === 'listen';
  const withRay = (flags: string, description: string): Option =>
    new Option(flags, description).implies({ ray: true });
  return command
    .addOption(
      new Option('--ray', 'also receive Ray and fetch() dumps').default(always || undefined).hideHelp(always),
    )
    .addOption(withRay('--ray-port <port>', `the port for dumps (default: ${RAY_PORT})`).argParser(port))
    .addOption(withRay('--ray-host <address>', 'the address for dumps (default: this machine only)'))
    .option('--allow-control', 'let readers continue or stop a program that pause() holds')
    .hook('preAction', async (_, acting) => {
      if (acting !== command) return;
      const flags = command.opts<RayFlags>();
      if (flags.ray) {
        const { RayPort } = await import('./ray-port.ts');
        command.setOptionValue('openRayPort', await RayPort.open(flags));
      } else if (flags.allowControl) {
        throw new UsageError("--allow-control is about Ray's pause(): add --ray.");
      }
    });
}
