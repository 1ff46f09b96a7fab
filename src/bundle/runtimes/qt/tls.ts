import { readFileSync } from '../../../support/files/read.js';
import type { RuntimeContext } from '../runtime.js';
import { type QtPlugin, qtMajor } from './installation.js';
import { qtModule } from './modules.js';

/** Qt opens OpenSSL by name: Qt 6 from a plugin, and Qt 5 from QtNetwork. */
export function deployOpenSsl(to: RuntimeContext, plugins: readonly QtPlugin[]): void {
  const library = (module: string) => to.libraries.find(({ name }) => qtModule(name) === module)?.image;
  const core = library('Core');
  const backend =
    qtMajor(to) === '5' ? library('Network')?.path : plugins.find(({ name }) => name === 'qopensslbackend')?.source;
  const bytes = backend === undefined ? undefined : readFileSync(backend);
  if (!core || !bytes?.includes('SSL_CTX_new')) return;
  // The function got this name in version 3.
  const version = bytes.includes('SSL_get1_peer_certificate') ? '3' : '1.1';
  const names = (name: string): string[] =>
    ({
      ELF: [`lib${name}.so.${version}`],
      'Mach-O': [`lib${name}.${version}.dylib`],
      PE: ['-x64', '-arm64', ''].map((ending) => `lib${name}-${version.replace('.', '_')}${ending}.dll`),
    })[to.format];
  const isFound = ['crypto', 'ssl'].every((name) => to.open(names(name), [core]));
  // Qt 6 can also use the TLS of macOS and Windows.
  if (!isFound && (to.format === 'ELF' || qtMajor(to) === '5'))
    to.lacks(`OpenSSL ${version}`, 'TLS connections will fail on a system that has none');
}
