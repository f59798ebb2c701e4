import type { RequestHandler } from 'express';
import type { OwnRoutes } from './own-routes.js';

/** Some proxies take `network.root_path` off a request and some leave it on. Behind this, it is off. */
export function stripRootPath(rootPath: string, isOwn: OwnRoutes): RequestHandler {
  return (req, _res, next) => {
    const { method, path, url } = req;
    // Under the root path /api, a request for /api/chat has already lost it.
    if (`${path}/`.startsWith(`${rootPath}/`) && url.startsWith(rootPath) && !isOwn(method, path)) {
      const rest = url.slice(rootPath.length);
      req.url = rest.startsWith('/') ? rest : `/${rest}`;
    }
    next();
  };
}
