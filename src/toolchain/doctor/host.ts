import { isMac, macFaults } from './mac.js';
import type { PackageManager } from './tools.js';

const ON_WINDOWS = [
  'Cross builds (xbin toolchain, xbin build and xbin.mk) need sh, which Windows lacks. Run those in WSL: wsl --install. ' +
    'Native CMake installs, fixup, verify, merge, sign and package work here.',
  "Apple's frameworks hold symbolic links, which Windows lets you make only in Developer Mode. Turn it on to bundle them.",
];

/** How this machine installs tools, and what its user should know of it. */
export function examineHost(): { manager: PackageManager; advice: string[] } {
  if (process.platform === 'win32') return { manager: 'winget', advice: ON_WINDOWS };
  if (!isMac()) return { manager: 'apt', advice: [] };
  return { manager: 'brew', advice: macFaults().map(({ cause, remedy }) => `${cause}. ${remedy}`) };
}
