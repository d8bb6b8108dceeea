// What a server tells the dashboard at /config.json.
import type { ServerAddress } from '../session/url.ts';

export interface PageConfig {
  /** The signal server, where it is not the one that serves the page. */
  signal?: ServerAddress;
  /** The path of an exported session to open. */
  file?: string;
  /** Whether this server takes console dumps for any session. */
  gateway?: boolean;
  /** The public stream's share link, from its path on. */
  publicLink?: string;
}
