// The floor: the least that a gateway on Node can do. Usage: floor <port> <model origin>
import { createServer } from 'node:http';
import { Pool } from 'undici';

const [port, origin = ''] = process.argv.slice(2);
const pool = new Pool(origin);

createServer((req, res) => {
  const parts: Buffer[] = [];
  req.on('data', (part: Buffer) => parts.push(part));
  req.on('end', async () => {
    try {
      const { statusCode, headers, body } = await pool.request({
        method: req.method ?? 'GET',
        path: req.url ?? '/',
        headers: { 'content-type': 'application/json' },
        body: Buffer.concat(parts),
      });
      res.writeHead(statusCode, headers);
      body.on('error', () => res.destroy()).pipe(res);
    } catch {
      res.destroy();
    }
  });
}).listen(Number(port), '127.0.0.1');
