// The CAs in the system's store, where companies put their own. Reading the store can take a second, so it is
// used only for servers whose issuer Node does not know.
import { systemCode } from "../../base/errors";

/** `getCACertificates` came with Node 22.15 and 23.10. */
type Tls = typeof import("node:tls") & { getCACertificates?(type: "system"): string[] };

const UNKNOWN_ISSUER =
  /^(DEPTH_ZERO_SELF_SIGNED_CERT|SELF_SIGNED_CERT_IN_CHAIN|UNABLE_TO_VERIFY_LEAF_SIGNATURE|UNABLE_TO_GET_ISSUER_CERT(_LOCALLY)?)$/;

let certificates: string[] | undefined;
let canReadStore = false;
const hostsNeedingSystemCas = new Set<string>();

/** The handshake failed, but may succeed on a new connection, which will trust the system's CAs. */
export class RetryWithSystemCas extends Error {}

export function isUnknownIssuer(code: string): boolean {
  return UNKNOWN_ISSUER.test(code);
}

/** Leaves out the CAs that Node has anyway, since each one slows down a new connection. */
function readStore(tls: Tls): string[] {
  const compact = (pem: string): string => pem.replace(/\s/g, "");
  const stored = tls.getCACertificates?.("system") ?? [];
  const bundled = new Set(stored.length > 0 ? tls.rootCertificates.map(compact) : []);
  return stored.filter((pem) => !bundled.has(compact(pem)));
}

/** The system's CAs if an earlier handshake with this host needed them, and otherwise none. */
export function systemCasFor(url: URL): string[] {
  return (hostsNeedingSystemCas.has(url.host) && certificates) || [];
}

/** Turns the error of a handshake without the system's CAs into a retry, if they might help. */
export function retryIfSystemCasMayHelp(error: unknown, url: URL, tls: Tls): unknown {
  if (!isUnknownIssuer(systemCode(error))) return error;
  canReadStore = tls.getCACertificates !== undefined;
  certificates ??= readStore(tls);
  if (certificates.length === 0) return error;
  hostsNeedingSystemCas.add(url.host);
  return new RetryWithSystemCas();
}

/** The sentence that an error about an unknown issuer ends with. */
export function systemStoreAdvice(): string {
  return canReadStore
    ? "The system's store, as it was when Perseus first read it, does not have that CA either."
    : "The CAs in the system's store are trusted only with Node 22.15, 23.10 or later.";
}
