// `npm test`: installs what is missing, builds, and hands its arguments to vitest.
import { install, step, toolLists } from './install.mjs';

install(toolLists());
step(process.execPath, ['scripts/build.mjs']);
step(process.execPath, ['node_modules/vitest/vitest.mjs', 'run', ...process.argv.slice(2)]);
