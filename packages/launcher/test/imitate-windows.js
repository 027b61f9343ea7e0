// Preloaded into every Node process of a test, to give it the behavior of Node on Windows that matters to cellflow.
import { ChildProcess } from 'node:child_process';
import fs from 'node:fs';
import { syncBuiltinESMExports } from 'node:module';
import net from 'node:net';

Object.defineProperty(process, 'platform', { value: 'win32' });

/** A signal either does not exist, or ends the process without running its handlers. */
function translate(signal = 'SIGTERM') {
  if (signal === 0) return 0;
  if (['SIGTERM', 'SIGINT', 'SIGKILL'].includes(signal)) return 'SIGKILL';
  throw Object.assign(new TypeError(`Unknown signal: ${signal}`), { code: 'ERR_UNKNOWN_SIGNAL' });
}
const killProcess = process.kill.bind(process);
process.kill = (pid, signal) => killProcess(pid, translate(signal));
const { kill, emit } = ChildProcess.prototype;
ChildProcess.prototype.kill = function (signal) {
  return kill.call(this, translate(signal));
};

// A child that another process has killed has exit code 1, and no signal.
ChildProcess.prototype.emit = function (event, ...values) {
  const killedByOther = ['exit', 'close'].includes(event) && values[1] && !this.killed;
  return emit.call(this, event, ...(killedByOther ? [1, null] : values));
};

// The test sends SIGQUIT where a user would press Ctrl-Break.
process.on('SIGQUIT', () => process.emit('SIGBREAK') || process.exit(1));

// A named pipe vanishes with its owner, as an abstract socket does.
const asSocket = (address) => (typeof address === 'string' ? address.replace('\\\\.\\pipe\\', '\0pipe-') : address);
const { connect } = net;
const { listen } = net.Server.prototype;
net.connect = (address, ...rest) => connect(asSocket(address), ...rest);
net.Server.prototype.listen = function (address, ...rest) {
  return listen.call(this, asSocket(address), ...rest);
};

// A file cannot be replaced while a reader has it open. Here one has, at every other attempt.
const { renameSync } = fs;
let isOpen = false;
fs.renameSync = (from, to) => {
  if (fs.existsSync(to) && (isOpen = !isOpen)) throw Object.assign(new Error(`EPERM: ${to}`), { code: 'EPERM' });
  renameSync(from, to);
};

syncBuiltinESMExports();
