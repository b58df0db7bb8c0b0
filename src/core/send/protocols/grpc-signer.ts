// Applies auth to a resolved gRPC request, and builds its metadata.
import { PerseusError } from "../../base/errors";
import { splitOnce } from "../../base/text";
import type { AuthContext, Authenticator } from "../../wire/auth/authenticator";
import type { GrpcServer } from "../../wire/grpc/call";
import { metadataOf } from "../../wire/grpc/metadata";
import { checkHeaders } from "../../wire/http/headers";
import type { OutgoingRequest } from "../../wire/http/message";
import type { Exchange } from "../exchange/exchange";
import type { Session } from "../exchange/session";
import type { ResolvedRequest } from "../resolve/resolve";
import { authenticatorOf } from "../resolve/sign";

interface GrpcSigner {
  authenticator: Authenticator;
  /** Returns the server to call, and the request with its auth. */
  sign(): Promise<{ server: GrpcServer; sent: OutgoingRequest }>;
}

export async function grpcSignerFor(
  resolved: ResolvedRequest,
  session: Session,
  { notices, secrets }: Pick<Exchange, "notices" | "secrets">,
  signal: AbortSignal,
  fetch: AuthContext["fetch"],
): Promise<GrpcSigner> {
  const { outgoing, settings, auth } = resolved;
  const authenticator = await authenticatorOf(resolved, { ...session, notices, secrets, signal, fetch });
  if (auth?.type === "digest" || authenticator.authenticatesConnection)
    throw new PerseusError(
      "auth",
      `gRPC does not support the challenge of [Auth: ${auth?.type}]. Use auth that is a header, such as bearer.`,
    );
  const [path, query] = splitOnce(outgoing.target.path, "?");
  if (query)
    notices.push("The query is left out: a gRPC call has none. Put its values in headers or the body.");
  const plain = { ...outgoing, target: { ...outgoing.target, path } };
  return {
    authenticator,
    async sign() {
      const signed = await authenticator.sign(plain);
      if (signed.target.path !== path)
        throw new PerseusError(
          "auth",
          `A gRPC call has no query. Set [Auth: ${auth?.type}] to send its credentials in a header.`,
        );
      checkHeaders(signed.headers);
      const { origin, socket, ipv6Zone } = signed.target;
      const metadata = metadataOf(signed.headers, notices);
      return {
        server: { origin, socket, ipv6Zone, metadata, settings, signal },
        sent: { ...signed, headers: metadata, omitted: new Set(["host", "content-length"]) },
      };
    },
  };
}
