// The parts of `peertail serve` beyond signaling, in the order in which their routes are tried.
import { gatewayExtension } from './gateway.ts';
import { publicExtension } from './public.ts';
import type { ServerExtension } from './server-extension.ts';

export const SERVER_EXTENSIONS: ServerExtension[] = [publicExtension, gatewayExtension];
