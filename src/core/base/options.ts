import * as z from "zod/mini";

const count = z.number().check(z.gte(0));

/** The options that both the user's config and the command-line flags set. */
export const optionsSchema = z.object({
  /** Milliseconds of silence after which a request fails; 0 waits forever. */
  timeout: count,
  follow_redirects: z.boolean(),
  max_redirects: count,
  verify_tls: z.boolean(),
  http2: z.boolean(),
  cookies: z.boolean(),
  ca_file: z.optional(z.string()),
  client_certificates: z.array(
    z.object({
      host: z.string(),
      cert: z.optional(z.string()),
      key: z.optional(z.string()),
      pfx: z.optional(z.string()),
      passphrase: z.optional(z.string()),
    }),
  ),
  preview_bytes: count,
  max_response_bytes: count,
  history_size: count,
  script_timeout: count,
});
type Configured = z.infer<typeof optionsSchema>;

/** `matches` are the URL patterns of `--ssl-client-cert-list`. */
export type ClientCertificate = Configured["client_certificates"][number] & { matches?: string[] };

export interface Options extends Configured {
  client_certificates: ClientCertificate[];
}

export const DEFAULT_OPTIONS: Options = {
  timeout: 30_000,
  follow_redirects: true,
  max_redirects: 10,
  verify_tls: true,
  http2: false,
  cookies: true,
  client_certificates: [],
  preview_bytes: 2 * 1024 ** 2,
  max_response_bytes: 4 * 1024 ** 3,
  history_size: 50,
  script_timeout: 120_000,
};
