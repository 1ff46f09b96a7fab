// Bundles src/ into dist/. Each command is a CommonJS file of its own, so a run parses only the code it uses
// and skips the start-up cost of Node's ES module loader.
import { execFileSync } from 'node:child_process';
import { chmodSync, mkdirSync, readdirSync, readFileSync, rmSync, writeFileSync } from 'node:fs';
import { createRequire } from 'node:module';
import { dirname, join } from 'node:path';
import { setFlagsFromString } from 'node:v8';
import { build } from 'esbuild';
import { root } from './paths.mjs';

/** The commands that a build calls again and again, or on every install. */
const OFTEN_RUN = [
  'fixup',
  'verify',
  'lipo',
  'otool',
  'install_name_tool',
  'cmake-compat',
  'cmake-install',
  'cmake-slice',
  'meson-install',
  'make-bundle',
  'make-stale',
  'make-merge',
  'toolchain-on-demand',
  'make-install',
  'build',
];

const dist = join(root, 'dist');
const commands = readdirSync(join(root, 'src/cli/commands')).map((file) => ({
  in: `src/cli/commands/${file}`,
  out: `commands/${file.replace(/\.ts$/, '')}`,
}));

// Most runs need neither of these libraries, so each is kept in a file of its own.
const sharedLibraries = {
  name: 'shared-libraries',
  setup(bundler) {
    bundler.onResolve({ filter: /^(plist|execa)$/ }, ({ kind, path }) =>
      kind === 'entry-point' ? undefined : { path: `../lib/${path}.cjs`, external: true },
    );
  },
};

// Property lists are XML. Building the parser's table of 2,000 HTML entities would take a third of its start.
const xmlEntitiesOnly = {
  name: 'xml-entities-only',
  setup(bundler) {
    bundler.onLoad({ filter: /xmldom[\\/]lib[\\/]entities\.js$/ }, ({ path }) => {
      const { XML_ENTITIES } = createRequire(import.meta.url)(path);
      return { contents: `exports.XML_ENTITIES = ${JSON.stringify(XML_ENTITIES)};` };
    });
  },
};

rmSync(dist, { recursive: true, force: true });
const { metafile } = await build({
  absWorkingDir: root,
  entryPoints: [
    { in: 'src/cli/launch.ts', out: 'xbin' },
    { in: 'src/cli/main.ts', out: 'main' },
    { in: 'src/cli/bytecode.ts', out: 'lib/bytecode' },
    { in: 'src/index.ts', out: 'lib/index' },
    { in: 'src/signing/code/page-worker.ts', out: 'lib/page-worker' },
    { in: 'src/integrations/cmake/keywords.ts', out: 'lib/keywords' },
    { in: 'plist', out: 'lib/plist' },
    { in: 'execa', out: 'lib/execa' },
    ...commands,
  ],
  outdir: dist,
  outExtension: { '.js': '.cjs' },
  bundle: true,
  platform: 'node',
  format: 'cjs',
  target: 'node20',
  plugins: [sharedLibraries, xmlEntitiesOnly],
  // The launcher hands the bundles a require(), and no import().
  supported: { 'dynamic-import': false },
  minifySyntax: true,
  minifyWhitespace: true,
  lineLimit: 200,
  metafile: true,
  logLevel: 'warning',
});
chmodSync(join(dist, 'xbin.cjs'), 0o755);
writeFileSync(join(dist, 'THIRD-PARTY-LICENSES.txt'), bundledLicences(Object.keys(metafile.inputs)));
writeFileSync(
  join(dist, 'Keywords.cmake'),
  createRequire(import.meta.url)(join(dist, 'lib/keywords.cjs')).keywordsModule(),
);
rmSync(join(dist, 'lib/keywords.cjs'));
saveBytecode(['main', 'lib/plist', 'lib/execa', ...OFTEN_RUN.map((name) => `commands/${name}`)]);

if (process.argv.includes('--types')) {
  const tsc = join(root, 'node_modules/typescript/bin/tsc');
  const flags = ['--declaration', '--emitDeclarationOnly', '--outDir', join(dist, 'types')];
  execFileSync(process.execPath, [tsc, ...flags], { cwd: root, stdio: 'inherit' });
}

function saveBytecode(bundles) {
  const { bytecodePath, compileBundle } = createRequire(import.meta.url)(join(dist, 'lib/bytecode.cjs'));
  for (const path of bundles.map((name) => join(dist, `${name}.cjs`))) {
    // V8 compiles a function at its first call. The flag makes it compile all, and must be back before it is recorded.
    setFlagsFromString('--no-lazy');
    const script = compileBundle(path);
    setFlagsFromString('--lazy');
    mkdirSync(dirname(bytecodePath(path)), { recursive: true });
    writeFileSync(bytecodePath(path), script.createCachedData());
  }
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
