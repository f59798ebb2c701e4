import type { GatewayClient } from '../src/client/gateway-client.js';
import type { Session } from '../src/client/shapes.js';

/** What every page is given. */
export interface PageProps {
  client: GatewayClient;
  session: Session;
  /** What follows the page's name in the address: the item that is open. `undefined` while the page is hidden. */
  item: string | undefined;
}

export function linkTo(page: string, item?: string): string {
  return `#/${page}${item === undefined ? '' : `/${encodeURIComponent(item)}`}`;
}
