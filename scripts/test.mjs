// `npm test`: installs what is missing, builds, and hands its arguments to vitest.
import { install, isDebian, step, toolLists } from './install.mjs';
import { leftOutTests } from './runnable-tests.mjs';

install(toolLists());
step(process.execPath, ['scripts/build.mjs']);

const leftOut = isDebian() ? [] : leftOutTests();
if (leftOut.length > 0) {
  const lines = leftOut.map(({ file, lacks }) => `  ${file}: ${lacks.join('; ')}`);
  process.on('exit', () => console.log(`Left out, for what this machine lacks:\n${lines.join('\n')}`));
}
const env = { ...process.env, XBIN_TESTS_LEFT_OUT: JSON.stringify(leftOut.map(({ file }) => file)) };
step(process.execPath, ['node_modules/vitest/vitest.mjs', 'run', ...process.argv.slice(2)], { env });
