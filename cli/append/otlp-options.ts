// The options that open the OTLP port. It is listening by the time a command's action runs.
import { type Command, Option } from 'commander';
import { port } from '../shared/options.ts';
import type { OtlpPort } from './otlp-port.ts';

const OTLP_PORT = 4318;

export interface OtlpFlags {
  otlp?: boolean;
  otlpPort?: number;
  /** Set here, not by the user. */
  openOtlpPort?: OtlpPort;
}

export function addOtlpOptions(command: Command): Command {
  return command
    .option('--otlp', 'also receive OpenTelemetry logs and spans')
    .addOption(
      new Option('--otlp-port <port>', `the port for them (default: ${OTLP_PORT})`)
        .implies({ otlp: true })
        .argParser(port),
    )
    .hook('preAction', async (_, acting) => {
      const { otlp, otlpPort } = command.opts<OtlpFlags>();
      if (acting !== command || !otlp) return;
      const { OtlpPort } = await import('./otlp-port.ts');
      const wraps = !command.parent && command.args.length > 0;
      const choice = { port: otlpPort ?? OTLP_PORT, isUsual: otlpPort === undefined, wraps };
      command.setOptionValue('openOtlpPort', await OtlpPort.open(choice));
    });
}
