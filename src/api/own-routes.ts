import type { Express } from 'express';

/** What Express keeps of a route. Its type declarations leave `match` and `methods` out. */
interface RouteLayer {
  route?: { methods: Record<string, boolean | undefined> };
  match: (path: string) => unknown;
}

/** Whether one of the gateway's fixed routes takes a request. They win over paths that a config makes. */
export type OwnRoutes = (method: string, path: string) => boolean;

/** Asks the router itself, so that there is no second list to keep in step with the doors. */
export function ownRoutesOf(app: Express): OwnRoutes {
  return (method, path) => {
    const verb = method === 'HEAD' ? 'get' : method.toLowerCase();
    return (app.router.stack as unknown as RouteLayer[]).some((layer) => {
      if (!layer.route?.methods[verb] && !layer.route?.methods._all) return false;
      try {
        return Boolean(layer.match(path));
      } catch {
        // It matched, with a parameter that cannot be decoded.
        return true;
      }
    });
  };
}
