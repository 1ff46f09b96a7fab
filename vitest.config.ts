import { defineConfig } from 'vitest/config';

const slow = 'test/**/*.slow.test.ts';
const leftOut: string[] = JSON.parse(process.env.XBIN_TESTS_LEFT_OUT ?? '[]');
// A first build with zig compiles its C++ library, which takes minutes.
const limits = { testTimeout: 900_000, hookTimeout: 900_000 };

export default defineConfig({
  test: {
    globalSetup: 'test/support/global-setup.ts',
    // The workers mostly wait for compilers, so none of the cores is kept for vitest itself.
    maxWorkers: '100%',
    projects: [
      { test: { name: 'quick', include: ['test/**/*.test.ts'], exclude: [slow, ...leftOut], ...limits } },
      { test: { name: 'slow', include: [slow], exclude: leftOut, ...limits } },
    ],
  },
});
