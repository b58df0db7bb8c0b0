// Adds the certificates that a request or its environment names to the request's settings.

import type { Gate } from "../../base/files/gate";
import { locateFile } from "../../base/files/upload-path";
import type { TlsFiles } from "../../request/model/defaults";
import type { RequestSettings } from "../../wire/http/settings";

export function addTlsFiles(
  settings: RequestSettings,
  { ca, cert, key }: TlsFiles,
  origin: string,
  folders: readonly string[],
  gate: Gate,
): void {
  const checkAccess = (path: string): string => gate.checkRead("file", locateFile(path, folders), path);
  if (ca) settings.ca_file = checkAccess(ca);
  if (!cert) return;
  const files = /\.(pfx|p12)$/i.test(cert)
    ? { pfx: checkAccess(cert) }
    : { cert: checkAccess(cert), key: key && checkAccess(key) };
  // A host that a redirect leads to does not get the certificate.
  const matches = [`*://${new URL(origin).hostname}:*/*`];
  // The user's own option comes first, since only that can hold a passphrase.
  settings.client_certificates = [...settings.client_certificates, { host: "*", matches, ...files }];
}
