// A preload for a peer that has no option for its host, and would listen on every interface.
import { Server } from 'node:net';

const { listen } = Server.prototype;
Server.prototype.listen = function (this: Server, where: unknown, ...rest: unknown[]): Server {
  const options = typeof where === 'object' ? where : { port: Number(where) };
  const callback = rest.find((argument): argument is () => void => typeof argument === 'function');
  return listen.call(this, { ...options, host: '127.0.0.1' }, callback);
};
