import { createHash, X509Certificate } from 'node:crypto';
import { fieldsOf } from '../../formats/pe/fields.js';
import { chunksOf, withFile } from '../../formats/reader.js';

const SECURITY_DIRECTORY = 4;
const MAX_SIGNATURE_SIZE = 16 << 20;
const ALGORITHMS = ['sha256', 'sha1', 'sha384', 'sha512', 'md5'];

/** The signature of a PE file, if it has one that was made for the file as it is now. Trust is Windows's to judge. */
export function intactSignature(path: string): Buffer | undefined {
  return withFile(path, (file) => {
    const { checksum, directory } = fieldsOf(file);
    const entry = directory(SECURITY_DIRECTORY);
    const table = file.read(entry, 8, 'the certificate table', true);
    const [offset, size] = [table.u32(0), table.u32(4)];
    if (offset < entry + 8 || size > MAX_SIGNATURE_SIZE || offset + size > file.size) return undefined;
    const signature = file.copy(offset, size, 'the signature');
    // The digest leaves out the checksum, the signature and the entry that points to it.
    const covered = [
      [0, checksum],
      [checksum + 4, entry],
      [entry + 8, offset],
      [offset + size, file.size],
    ] as const;
    const digest = (algorithm: string): Buffer => {
      const hash = createHash(algorithm);
      for (const [from, to] of covered)
        for (const { bytes } of chunksOf(file.part(from, to - from, 'the content'))) hash.update(bytes);
      return hash.digest();
    };
    return ALGORITHMS.some((algorithm) => signature.includes(digest(algorithm))) ? signature : undefined;
  });
}

/** The certificate that signed: among those in a signature, the first that has issued no other. */
export function signerOf(signature: Buffer): X509Certificate | undefined {
  const certificates: X509Certificate[] = [];
  // In DER, a certificate is a long sequence that starts with another.
  for (const { index } of signature.toString('latin1').matchAll(/(?=0\x82..0[\x81\x82])/gs)) {
    try {
      certificates.push(new X509Certificate(signature.subarray(index, index + 4 + signature.readUInt16BE(index + 2))));
    } catch {
      // So is many another structure.
    }
  }
  return certificates.find((each) => !certificates.some((other) => other !== each && other.issuer === each.subject));
}
