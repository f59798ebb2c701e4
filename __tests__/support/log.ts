import { Log } from '../../src/base/log.js';

export const silentLog = () =>
  Log.create({ level: 'silent', stream: process.stderr, redact: (text) => text });
