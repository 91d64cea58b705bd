import { execFileSync, spawnSync } from 'node:child_process';
import { join } from 'node:path';

export const hasOpenssl = spawnSync('openssl', ['version']).status === 0;

/** Makes `name.crt` and `name.key`. With no `issuer`, it is an authority. */
export function makeCertificate(folder, name, { issuer = undefined, altNames = undefined } = {}) {
  const [cert, key] = [join(folder, `${name}.crt`), join(folder, `${name}.key`)];
  const args = `req -x509 -newkey rsa:2048 -nodes -days 2 -subj /CN=${name}`.split(' ');
  if (issuer) args.push('-CA', issuer.cert, '-CAkey', issuer.key, '-addext', 'basicConstraints=CA:FALSE');
  if (altNames) args.push('-addext', `subjectAltName=${altNames}`);
  execFileSync('openssl', [...args, '-out', cert, '-keyout', key], { stdio: 'pipe' });
  return { cert, key };
}
