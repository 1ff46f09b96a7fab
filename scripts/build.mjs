// Bundles src/ into dist/. Each command is a CommonJS file of its own, so a run parses only the code it uses
// and skips the start-up cost of Node's ES module loader.
import { execFileSync } from 'node:child_process';
import { chmodSync, readdirSync, readFileSync, rmSync, writeFileSync } from 'node:fs';
import { join } from 'node:path';
import { build } from 'esbuild';
import { root } from './paths.mjs';

const dist = join(root, 'dist');
const commands = readdirSync(join(root, 'src/cli/commands')).map((file) => ({
  in: `src/cli/commands/${file}`,
  out: `commands/${file.replace(/\.ts$/, '')}`,
}));

// fixup needs the property list library only for Apple's bundles, so it is kept in a file of its own.
const sharedPlist = {
  name: 'shared-plist',
  setup(bundler) {
    bundler.onResolve({ filter: /^plist$/ }, ({ kind }) =>
      kind === 'entry-point' ? undefined : { path: '../lib/plist.cjs', external: true },
    );
  },
};

rmSync(dist, { recursive: true, force: true });
const { metafile } = await build({
  absWorkingDir: root,
  entryPoints: [
    { in: 'src/cli/main.ts', out: 'xbin' },
    { in: 'src/index.ts', out: 'lib/index' },
    { in: 'plist', out: 'lib/plist' },
    ...commands,
  ],
  outdir: dist,
  outExtension: { '.js': '.cjs' },
  bundle: true,
  platform: 'node',
  format: 'cjs',
  target: 'node20',
  plugins: [sharedPlist],
  minifySyntax: true,
  metafile: true,
  logLevel: 'warning',
});
chmodSync(join(dist, 'xbin.cjs'), 0o755);
writeFileSync(join(dist, 'THIRD-PARTY-LICENSES.txt'), bundledLicences(Object.keys(metafile.inputs)));

if (process.argv.includes('--types')) {
  const tsc = join(root, 'node_modules/typescript/bin/tsc');
  const flags = ['--declaration', '--emitDeclarationOnly', '--outDir', join(dist, 'types')];
  execFileSync(process.execPath, [tsc, ...flags], { cwd: root, stdio: 'inherit' });
}

function bundledLicences(inputs) {
  const folders = new Set(inputs.flatMap((input) => input.match(/^.*node_modules\/(?:@[^/]+\/)?[^/]+/) ?? []));
  const notices = [...folders].sort().map((folder) => {
    const { name, license } = JSON.parse(readFileSync(join(root, folder, 'package.json'), 'utf8'));
    const file = readdirSync(join(root, folder)).find((entry) => /^licen[cs]e/i.test(entry));
    return `${name} (${license})\n\n${file ? readFileSync(join(root, folder, file), 'utf8') : ''}`;
  });
  return notices.join('\n----------------------------------------\n');
}
