import { spawn } from 'node:child_process';
import { once } from 'node:events';
import { cpSync, mkdirSync, readFileSync } from 'node:fs';
import { join } from 'node:path';
import { beforeAll, expect, onTestFinished, test } from 'vitest';
import { fileOf, standIns, unpack } from '../package/support.js';
import { certificate, isSignedBy, MINGW, PASSWORD } from '../support/authenticode.js';
import { replaceText, scratch, snapshot, writeFiles } from '../support/files.js';
import { attemptXbin, run, xbin } from '../support/run.js';

let [mine, vendor] = [];
let built: string;
beforeAll(() => {
  [mine, vendor] = [certificate('Me'), certificate('Vendor')];
  built = writeFiles(scratch(), {
    'lib.c': 'const char *text(void) { return "first"; }',
    'main.c': 'int main(void) {}',
  });
  mkdirSync(join(built, 'app'));
  for (const name of ['app/own.dll', 'plain.dll']) run(MINGW, ['-shared', 'lib.c', '-o', name], { cwd: built });
  run(MINGW, ['main.c', '-o', 'app/main.exe'], { cwd: built });
  run('osslsigncode', ['sign', '-pkcs12', vendor.pfx, '-pass', '', '-in', 'plain.dll', '-out', 'app/vendor.dll'], {
    cwd: built,
  });
});

function bundle() {
  const path = join(scratch(), 'my app');
  cpSync(join(built, 'app'), path, { recursive: true });
  return path;
}

function expectSigned(path) {
  for (const name of ['main.exe', 'own.dll']) expect(isSignedBy(join(path, name), mine), name).toBe(true);
  expect(readFileSync(join(path, 'vendor.dll')).equals(readFileSync(join(built, 'app/vendor.dll')))).toBe(true);
}

test("fixup, sign and package sign all but a vendor's files, once", () => {
  const [fixed, signed, packed] = [bundle(), bundle(), bundle()];
  const env = { XBIN_P12_PASSWORD: PASSWORD };
  expect(attemptXbin(['fixup', fixed, '--strip', '--sign', mine.p12], { env }).stderr).toContain('--timestamp-url');
  xbin(['sign', signed, '--sign', mine.pem]);
  const zip = join(scratch(), 'a.zip');
  xbin(['package', packed, '--out', zip, '--sign', mine.pfx]);
  for (const path of [fixed, signed, join(unpack(zip), 'my app')]) expectSigned(path);
  expect(snapshot(packed)).toEqual(snapshot(join(built, 'app')));

  const before = snapshot(fixed, { times: true });
  expect(attemptXbin(['fixup', fixed, '--strip', '--sign', mine.pem])).toMatchObject({ status: 0, stderr: '' });
  expect(attemptXbin(['sign', fixed, '--sign', vendor.pem]).stderr).toContain(
    'main.exe: it keeps its signature by Me.',
  );
  expect(snapshot(fixed, { times: true })).toEqual(before);
});

test('a signature that no longer fits its file is replaced', () => {
  const file = join(bundle(), 'vendor.dll');
  replaceText(file, 'first', 'later');
  expect(attemptXbin(['sign', file, '--sign', mine.pem]).stderr).toContain('changed after it was signed');
  expect(isSignedBy(file, mine)).toBe(true);
});

test('a failure changes nothing and shows no password', () => {
  const path = bundle();
  const cases = [
    [[mine.p12], { XBIN_P12_PASSWORD: 'wrong one' }, /osslsigncode could not sign it; nothing was changed/],
    [[mine.p12], {}, /put it in XBIN_P12_PASSWORD/],
    [['absent.pfx'], {}, /no such certificate file/],
    [['-'], {}, /Windows takes no ad hoc/],
    [['Me'], {}, /only signtool/],
    [[mine.pem, '--timestamp-url', 'nowhere'], {}, /give the http/],
    [[mine.pem], { PATH: scratch() }, /needs osslsigncode/],
    [[mine.p12], { ...standIns({ 'signtool.exe': '' }).env, XBIN_P12_PASSWORD: 'wrong one' }, /only as an argument/],
    [[mine.pfx], standIns({ 'signtool.exe': '' }).env, /without a sound signature/],
  ];
  for (const [flags, env, message] of cases) {
    const { status, stderr } = attemptXbin(['sign', path, '--sign', ...flags], { env });
    expect(status).toBeGreaterThan(0);
    expect(stderr).toMatch(message);
    expect(stderr).not.toContain('wrong one');
    expect(snapshot(path)).toEqual(snapshot(join(built, 'app')));
  }
  expect(attemptXbin(['fixup', path, '--sign', 'Developer ID Application: Me']).stderr).toContain('Nothing was signed');
});

test("the password is neither among osslsigncode's arguments nor in its environment", () => {
  const { env, calls } = standIns({ osslsigncode: "call.env = process.env; call.input = fs.readFileSync(0, 'utf8');" });
  attemptXbin(['sign', bundle(), '--sign', mine.p12], { env: { ...env, XBIN_P12_PASSWORD: 'hidden' } });
  const [{ input, ...visible }] = calls();
  expect(input).toBe('hidden\n');
  expect(JSON.stringify(visible)).not.toContain('hidden');
});

test('signtool gets a thumbprint or a name from the store', () => {
  const done = join(bundle(), 'main.exe');
  xbin(['sign', done, '--sign', mine.pem]);
  const { env, calls } = standIns({ 'signtool.exe': `fs.copyFileSync(${JSON.stringify(done)}, args.at(-1));` });
  for (const flags of [['ab'.repeat(20), '--timestamp-url', 'http://127.0.0.1/'], ['My Name']])
    xbin(['sign', join(bundle(), 'main.exe'), '--sign', ...flags], { env });
  expect(calls().map(({ args }) => args.slice(0, -1).join(' '))).toEqual([
    `sign /sha1 ${'ab'.repeat(20)} /fd SHA256 /tr http://127.0.0.1/ /td SHA256`,
    'sign /n My Name /fd SHA256',
  ]);
});

test('--timestamp-url has a server date the signature', async () => {
  const authority = certificate('Clock', 'timeStamping');
  const config = fileOf(
    'tsa.cnf',
    '[tsa]\ndefault_tsa=t\n[t]\nserial=serial\ndefault_policy=1.2.3\ndigests=sha256\nsigner_digest=sha256\n',
  );
  const reply = [
    'ts',
    '-reply',
    '-config',
    config,
    '-queryfile',
    'query',
    '-signer',
    authority.crt,
    '-inkey',
    authority.key,
  ];
  const script = `const server = http.createServer(async (request, response) => {
    fs.writeFileSync('query', Buffer.concat(await request.toArray()));
    response.setHeader('Content-Type', 'application/timestamp-reply');
    response.end(child_process.execFileSync('openssl', ${JSON.stringify(reply)}));
  }).listen(0, '127.0.0.1', () => console.log(String(server.address().port)));`;
  const server = spawn(process.execPath, ['-e', script], { cwd: scratch() });
  onTestFinished(() => void server.kill());
  const url = `http://127.0.0.1:${Number(await once(server.stdout, 'data'))}/`;
  const file = join(bundle(), 'main.exe');
  const env = { http_proxy: undefined, HTTP_PROXY: undefined };
  expect(attemptXbin(['sign', file, '--sign', mine.pem, '--timestamp-url', url], { env })).toMatchObject({
    status: 0,
    stderr: '',
  });
  expect(run('osslsigncode', ['verify', '-CAfile', mine.crt, '-TSA-CAfile', authority.crt, '-in', file])).toContain(
    'Timestamp Server Signature verification: ok',
  );
});
