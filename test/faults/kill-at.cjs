// Preloaded into xbin: kills it just before its Nth change to the file system.
const fs = require('node:fs');

let remaining = Number(process.env.KILL_AT);
for (const name of [
  'mkdirSync',
  'writeSync',
  'writeFileSync',
  'copyFile',
  'copyFileSync',
  'symlinkSync',
  'chmodSync',
  'renameSync',
  'rmSync',
]) {
  const original = fs[name];
  fs[name] = (...args) => {
    if (--remaining === 0) process.kill(process.pid, 'SIGKILL');
    return original(...args);
  };
}
