// Gets what the demo, the tests and the benchmark need. It runs before `npm ci`, so it imports only Node itself.
import { spawnSync } from 'node:child_process';
import { existsSync, mkdirSync, readdirSync, readFileSync, renameSync, rmSync, statSync } from 'node:fs';
import { join } from 'node:path';
import { cachedPackage, isOnPath, root } from './paths.mjs';

/** Runs a program on this terminal, and ends the script if it fails. */
export function step(program, args, options = {}) {
  const { status, error } = spawnSync(program, args, { cwd: root, stdio: 'inherit', ...options });
  if (status !== 0) {
    if (error) console.error(`error: cannot run ${program}: ${error.message}`);
    process.exit(status ?? 1);
  }
}

function npm(args, cwd) {
  // On Windows `npm` is a batch file, which cannot be started without a shell; its script can.
  const script = process.env.npm_execpath;
  const options = { cwd, stdio: ['ignore', 'ignore', 'inherit'] };
  const quiet = [...args, '--loglevel=error'];
  if (script?.endsWith('npm-cli.js')) step(process.execPath, [script, ...quiet], options);
  else step('npm', quiet, options);
}

/**
 * Joins lists of scripts/tools/ (all of them by default). A list has `apt` (Debian packages), `npm` (tools for this
 * host, installed with their dependencies), `inputs` (packages for any host, only unpacked) and `conda` (conda-forge's
 * builds, which the tests prefer where micromamba is installed).
 */
export function toolLists(names) {
  const folder = join(root, 'scripts/tools');
  const files = names?.map((name) => `${name}.json`) ?? readdirSync(folder);
  const lists = files.map((file) => JSON.parse(readFileSync(join(folder, file), 'utf8')));
  const joined = (key) => [...new Set(lists.flatMap((list) => list[key] ?? []))];
  const conda = isOnPath('micromamba') ? joined('conda') : [];
  return { apt: joined('apt'), npm: joined('npm'), inputs: joined('inputs'), conda };
}

/** Says what is missing, then installs it. */
export function install({ apt = [], npm: tools = [], inputs = [], conda = [] }) {
  const absent = (spec) => !existsSync(cachedPackage(spec));
  const missing = {
    debian: missingDebianPackages(apt),
    tools: tools.filter(absent),
    inputs: inputs.filter(absent),
    conda: conda.filter(absent),
  };
  const ownAreStale = ownDependenciesAreStale();
  const registry = [...missing.tools, ...missing.inputs];
  if (ownAreStale) console.log("Installing xbin's own dependencies into node_modules/");
  if (registry.length > 0) console.log(`Installing from npm into .cache/: ${registry.join(' ')}`);
  if (missing.conda.length > 0) console.log(`Installing with micromamba into .cache/: ${missing.conda.join(' ')}`);
  if (missing.debian.length > 0) console.log(`Installing with apt-get: ${missing.debian.join(' ')}`);

  if (ownAreStale) npm(['ci', '--ignore-scripts', '--include=dev'], root);
  for (const spec of missing.tools) fillCache(spec, installTool);
  for (const spec of missing.inputs) fillCache(spec, unpackInput);
  for (const spec of missing.conda) fillCache(spec, installCondaBuild);
  if (missing.debian.length > 0) installDebianPackages(missing.debian);
}

function ownDependenciesAreStale() {
  const installed = statSync(join(root, 'node_modules/.package-lock.json'), { throwIfNoEntry: false });
  return !installed || installed.mtimeMs < statSync(join(root, 'package-lock.json')).mtimeMs;
}

/** Its derivatives do not count: their packages have other names and versions. */
export function isDebian() {
  return existsSync('/etc/os-release') && /^ID=debian$/m.test(readFileSync('/etc/os-release', 'utf8'));
}

function missingDebianPackages(packages) {
  if (packages.length === 0) return [];
  if (!isDebian()) {
    console.log(`This is not Debian. Install the equivalents of these yourself: ${packages.join(' ')}`);
    return [];
  }
  const query = spawnSync('dpkg-query', ['-W', '-f=${db:Status-Status} ${Package}\n'], { encoding: 'utf8' });
  const lines = new Set(query.stdout.split('\n'));
  return packages.filter((name) => !lines.has(`installed ${name}`));
}

function installDebianPackages(packages) {
  const aptGet = ['env', 'DEBIAN_FRONTEND=noninteractive', 'apt-get', '-qq', '-o', 'DPkg::Lock::Timeout=600'];
  const [program, ...args] = process.getuid() === 0 ? aptGet : ['sudo', ...aptGet];
  const options = { stdio: ['inherit', 'ignore', 'inherit'] };
  step(program, [...args, 'update'], options);
  step(program, [...args, 'install', '--yes', '--no-install-recommends', ...packages], options);
}

/** The folder gets its name last, so an interrupted download is not taken for a finished one. */
function fillCache(spec, fill) {
  const partial = `${cachedPackage(spec)}.partial`;
  rmSync(partial, { recursive: true, force: true });
  mkdirSync(partial, { recursive: true });
  fill(spec, partial);
  renameSync(partial, cachedPackage(spec));
}

function installTool(spec, folder) {
  npm(['install', '--prefix', folder, '--ignore-scripts', spec], folder);
}

/** Only for a program that finds its files from its own place, since the folder is renamed afterwards. */
function installCondaBuild(spec, folder) {
  const only = ['--override-channels', '--channel', 'conda-forge'];
  rmSync(folder, { recursive: true });
  step('micromamba', ['create', '--yes', '--quiet', '--prefix', folder, ...only, spec.replace('@', '=')]);
}

function unpackInput(spec, folder) {
  npm(['pack', spec], folder);
  const [archive] = readdirSync(folder);
  step('tar', ['-xzf', archive, '--strip-components=1', '--no-same-owner'], { cwd: folder });
  rmSync(join(folder, archive));
}
