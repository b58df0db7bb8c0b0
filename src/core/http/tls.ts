import type { ConnectionOptions } from "node:tls";
import type { Options } from "../common/options";
import { readBytes } from "../files/text-file";
import { expandHome } from "../files/upload-path";
import { matchesHost } from "./proxy";

function read(path: string | undefined): Buffer | undefined {
  return path ? readBytes(expandHome(path)) : undefined;
}

export async function tlsOptionsFor(url: URL, options: Options): Promise<ConnectionOptions> {
  if (url.protocol !== "https:") return {};
  const client = options.client_certificates.find(({ host }) => matchesHost(host, url));
  const tls: ConnectionOptions = {
    rejectUnauthorized: options.verify_tls,
    cert: read(client?.cert),
    key: read(client?.key ?? client?.cert),
    pfx: read(client?.pfx),
    passphrase: client?.passphrase,
  };
  if (!options.ca_file) return tls;
  // `ca` replaces the usual roots, so they are listed again.
  const { rootCertificates } = await import("node:tls");
  const extra = [read(options.ca_file), read(process.env.NODE_EXTRA_CA_CERTS)].filter(
    (pem) => pem !== undefined,
  );
  return { ...tls, ca: [...rootCertificates, ...extra] };
}
