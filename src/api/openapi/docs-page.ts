import { createRequire } from 'node:module';
import { dirname } from 'node:path';
import { fileURLToPath } from 'node:url';
import type { IRouter } from 'express';
import { PACKAGE_ROOT } from '../../base/package-info.js';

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

/** Swagger UI. The page is static and needs no key; it asks for one to fetch the document. */
export function addDocsPage(app: IRouter): void {
  app.get('/docs', (req, res) => {
    // The page's links are relative, so that it works behind a proxy's path prefix.
    if (req.path.endsWith('/')) res.redirect('../docs');
    else res.sendFile('index.html', { root: OWN, acceptRanges: false, headers: HEADERS });
  });

  app.get('/docs/:asset', (req, res, next) => {
    const root = ASSET_FOLDERS.get(req.params.asset);
    if (root) res.sendFile(req.params.asset, { root, acceptRanges: false });
    else next();
  });
}
