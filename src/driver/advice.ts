import { messageOf } from '../support/errors';

/** What to do about a failed login, by the driver's or Node's words for it. */
const ADVICE: readonly [RegExp, string][] = [
  [
    /self.signed certificate|unable to (verify the first|get (local )?issuer) certificate/i,
    "Give the server's certificate authority as ?sslrootcert=path or driverOptions.ssl.ca. To encrypt without a check, use ?sslmode=no-verify.",
  ],
  [
    /does not match certificate's altnames/,
    'Connect by a name that the certificate has, or check only its authority with ?sslmode=verify-ca&sslrootcert=path.',
  ],
  [
    /does not support (SSL|secure) connection/,
    'The URL or driverOptions.ssl demands TLS. Turn it on in the server, or use ?sslmode=disable.',
  ],
  [
    /no pg_hba.conf entry.*(no encryption|SSL off)|SSL (connection is )?required|insecure transport|connection is insecure/i,
    'If the server only takes TLS, add ?sslmode=require to the URL.',
  ],
  [
    /needs the server's RSA public key/,
    'In the URL, that is ?ssl-mode=REQUIRED, ?serverRSAPublicKeyFile=path or, on a network that you trust, ?allowPublicKeyRetrieval=true.',
  ],
  [/`enableCleartextPlugin`/, 'In the URL, that is ?enableCleartextPlugin=true&ssl-mode=VERIFY_IDENTITY.'],
];

/** Adds to the error's message, so that its code and class stay the driver's. */
export function withAdvice(error: unknown): unknown {
  const message = messageOf(error);
  const advice = ADVICE.find(([pattern]) => pattern.test(message))?.[1];
  if (advice) (error as Error).message = `${message.replace(/[.\s]*$/, '')}. ${advice}`;
  return error;
}
