import { createRequire } from 'node:module';
import { dirname } from 'node:path';
import { fileURLToPath } from 'node:url';
import type { IRouter, Request, Response } from 'express';
import { PACKAGE_ROOT } from '../../base/package-info.js';
import type { Catalog } from '../../tools/catalog.js';
import type { Keys } from '../guards/keys.js';
import type { ServerPaths } from './per-server/server-paths.js';

const OWN = fileURLToPath(new URL('static/docs', PACKAGE_ROOT));
const SWAGGER_UI = dirname(createRequire(import.meta.url).resolve('swagger-ui-dist/package.json'));

const ASSET_FOLDERS = new Map([
  ['start.js', OWN],
  ['swagger-ui-bundle.js', SWAGGER_UI],
  ['swagger-ui.css', SWAGGER_UI],
]);

/** Tool descriptions are other people's text: the page may load and contact nothing but this gateway. */
const HEADERS = {
  'content-security-policy':
    "default-src 'self'; img-src 'self' data:; style-src 'self' 'unsafe-inline'; frame-ancestors 'none'; base-uri 'none'; form-action 'none'",
};

const SERVER_PAGE = /.\/docs(?:\/([^/]*))?$/;

/**
 * Swagger UI, at `/docs` and for each server. The page is static and the same everywhere: it fetches
 * the document beside it, and asks for the key to do so.
 */
export function addDocsPage(
  app: IRouter,
  { catalog, keys, paths }: { catalog: Catalog; keys: Keys; paths: ServerPaths },
): void {
  app.get('/docs', (req, res) => sendPage(req, res));
  for (const [asset, root] of ASSET_FOLDERS)
    app.get(`/docs/${asset}`, (_req, res) => res.sendFile(asset, { root, acceptRanges: false }));

  app.use((req, res, next): void => {
    const match = req.method === 'GET' || req.method === 'HEAD' ? SERVER_PAGE.exec(req.path) : null;
    if (!match || paths.isHidden(req.method, req.path)) return next();
    const [, asset = ''] = match;
    // Without a key, any name gets the page: a 404 would tell which servers there are.
    const isServed =
      keys.identify(req) === undefined ||
      paths
        .readings(req, catalog.snapshot.sources)
        .some(({ rest }) => rest === 'docs' || rest === `docs/${asset}`);
    const root = ASSET_FOLDERS.get(asset);
    if (isServed && asset === '') sendPage(req, res);
    else if (isServed && root) res.sendFile(asset, { root, acceptRanges: false });
    else next();
  });
}

function sendPage(req: Request, res: Response): void {
  // The page's links are relative, so that it works behind a proxy's path prefix.
  if (req.path.endsWith('/')) res.redirect('../docs');
  else res.sendFile('index.html', { root: OWN, acceptRanges: false, headers: HEADERS });
}
