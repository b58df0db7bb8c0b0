import { messageOf, PerseusError, systemCode } from "../common/errors";

const TRUST =
  "Set ca_file to its CA, or strictSSL=false in [Settings] (verify_tls in the config, -k on the command line)";

const CERTIFICATE_FAULTS: Record<string, string> = {
  DEPTH_ZERO_SELF_SIGNED_CERT: "is self-signed",
  SELF_SIGNED_CERT_IN_CHAIN: "comes from an unknown, self-signed CA",
  UNABLE_TO_VERIFY_LEAF_SIGNATURE: "comes from an unknown CA",
  UNABLE_TO_GET_ISSUER_CERT_LOCALLY: "comes from an unknown CA",
  CERT_HAS_EXPIRED: "has expired",
  CERT_NOT_YET_VALID: "is not valid yet",
  ERR_TLS_CERT_ALTNAME_INVALID: "is for another host name",
};

function explain(code: string, error: unknown, peer: string, mayWantCertificate: boolean): string {
  const fault = CERTIFICATE_FAULTS[code];
  if (fault) return `The TLS certificate of ${peer} ${fault}. ${TRUST}.`;
  if (/ALERT_(CERTIFICATE_REQUIRED|BAD_CERTIFICATE|UNKNOWN_CA|HANDSHAKE_FAILURE)/.test(code)) {
    return `${peer} refused the TLS handshake. If it wants a client certificate, set client_certificates.`;
  }
  if (/WRONG_VERSION|PACKET_LENGTH_TOO_LONG|EPROTO$/.test(code))
    return `${peer} does not speak TLS. Try http:// instead of https://.`;
  if (code.startsWith("ERR_OSSL"))
    return `A certificate or key cannot be used (${messageOf(error)}). Check client_certificates and ca_file.`;
  if (code.includes("CERT"))
    return `The TLS certificate of ${peer} was rejected (${messageOf(error)}). ${TRUST}.`;
  if (code === "ECONNREFUSED")
    return `Connection refused by ${peer}. Check that the server is running, and the port.`;
  if (/^(ENOTFOUND|EAI_)/.test(code)) return `Unknown host ${peer}. Check its spelling and your network.`;
  if (/^(EHOSTUNREACH|ENETUNREACH|EADDRNOTAVAIL|ETIMEDOUT)$/.test(code))
    return `Cannot reach ${peer} (${code}). Check your network, VPN or proxy.`;
  if (/^(ECONNRESET|EPIPE|UND_ERR_SOCKET|UND_ERR_RES_CONTENT_LENGTH_MISMATCH)$/.test(code)) {
    if (mayWantCertificate)
      return `${peer} closed the connection without an answer. If it wants a client certificate, set client_certificates.`;
    return `${peer} closed the connection before the response was complete. Send again, or check the server's log.`;
  }
  if (code.startsWith("HPE_") || /^(HTTPParserError|HeadersOverflowError)$/.test((error as Error)?.name)) {
    return `${peer} sent no valid HTTP (${messageOf(error)}). Check the port and the scheme.`;
  }
  return `The request to ${peer} failed: ${messageOf(error)}.`;
}

/** A socket's or undici's error as one line with the cause and the remedy. */
export function networkError(error: unknown, peer: string, mayWantCertificate = false): PerseusError {
  if (error instanceof PerseusError) return error;
  // With both address families tried, the first one tells the story.
  const first: unknown = error instanceof AggregateError ? error.errors[0] : error;
  return new PerseusError("network", explain(systemCode(first), first, peer, mayWantCertificate));
}

/** Why a signal fired: its own error, or the user's cancel. */
export function abortReason(signal: AbortSignal): PerseusError {
  return signal.reason instanceof PerseusError ? signal.reason : new PerseusError("cancelled", "Cancelled.");
}
