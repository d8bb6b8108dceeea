// The shapes of Ray's HTTP protocol, which our client, the listener and the readers share.

export const RAY_PORT = 23517;

export interface RayOrigin {
  file?: string;
  line_number?: number;
  hostname?: string;
}

export interface RayPayload {
  type: string;
  content?: unknown;
  origin?: RayOrigin;
}

/** One request. All that share a uuid concern one entry. */
export interface RayEnvelope {
  uuid: string;
  payloads: RayPayload[];
  meta?: unknown;
}

export const MAX_UUID_LENGTH = 128;

/** Our own payload: `{seq, outcome}` tells how the pause in record `seq` ended. */
export const PAUSE_ENDED = 'peertail_pause_ended';
export const PAUSE_OUTCOMES = ['continued', 'stopped', 'unattended', 'abandoned'] as const;
export type PauseOutcome = (typeof PAUSE_OUTCOMES)[number];

/** Our client sends an object as highlighted HTML that opens with this, so that any Ray app can show it. */
export const VALUE_MARKUP = '<pre class="peertail-value">';
export const VAR_DUMPER_MARKUP = '<pre class=sf-dump';

/** Where a server has the one document that may load a dump's remote images. */
export const IMAGE_FRAME_PATH = '/assets/image-frame.html';
