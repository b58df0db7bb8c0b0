// The algorithms of each auth type, in a file of their own so that completion loads no signing code.

export const OAUTH1_METHODS = [
  ...["HMAC", "RSA"].flatMap((kind) => ["SHA1", "SHA256", "SHA512"].map((hash) => `${kind}-${hash}`)),
  "PLAINTEXT",
];

const inEachHashSize = (families: string[]): string[] =>
  families.flatMap((family) => [256, 384, 512].map((bits) => `${family}${bits}`));

export const KEY_PAIR_ALGORITHMS = inEachHashSize(["RS", "PS", "ES"]);
export const JWT_ALGORITHMS = [...inEachHashSize(["HS"]), ...KEY_PAIR_ALGORITHMS];
export const JWT_TOKEN_LOCATIONS = ["header", "queryParam"];
export const HAWK_ALGORITHMS = ["sha256", "sha1"];
