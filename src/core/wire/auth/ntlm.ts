// NTLM over HTTP: a request without credentials, a negotiation, and the reply to the server's challenge.
import { randomBytes } from "node:crypto";
import { payloadFiles, payloadLength } from "../../request/bodies/payload";
import {
  headerValues,
  type OutgoingRequest,
  type ResponseHead,
  withHeader,
  withoutHeader,
} from "../http/message";
import { type AuthContext, type Authenticator, type AuthParams, addNoticeOnce } from "./authenticator";
import { authenticateMessage, type NtlmIdentity, negotiateMessage, readChallenge } from "./ntlm-messages";

const SMALL_BODY_BYTES = 64 * 1024;

/** As in Postman, without a domain row the domain is taken from `DOMAIN\user` or `user@domain`. */
function readIdentity(params: AuthParams): NtlmIdentity {
  const name = params("username");
  const named = params("domain")
    ? undefined
    : (/^(?<domain>[^\\@]+)\\(?<user>[^\\@]+)$/.exec(name) ??
      /^(?<user>[^\\@]+)@(?<domain>[^\\@]+)$/.exec(name));
  return {
    user: named?.groups?.user ?? name,
    password: params("password"),
    domain: (named?.groups?.domain ?? params("domain")).toUpperCase(),
    workstation: params("workstation").toUpperCase(),
  };
}

function offeredSchemes({ headers }: ResponseHead): string[] {
  return headerValues(headers, "www-authenticate").flatMap((value) =>
    value.split(",").map((offer) => offer.trim()),
  );
}

/**
 * A streamed body is left out of the negotiation. The server may reply before it has read the body, and an
 * unfinished upload closes the connection.
 */
function isStreamed({ payload = [] }: OutgoingRequest): boolean {
  return payload.length > 1 || payloadFiles(payload).length > 0 || payloadLength(payload) > SMALL_BODY_BYTES;
}

export function ntlm(params: AuthParams, context: AuthContext): Authenticator {
  let stage: "plain" | "negotiate" | "last" = "plain";
  let message: Buffer | undefined;
  let isBodyWithheld = false;

  const nextStage = (head: ResponseHead): [typeof stage, Buffer?] | undefined => {
    if (head.status !== 401 && head.status !== 403) return isBodyWithheld ? ["last"] : undefined;
    if (stage === "last" || params("disableRetryRequest") === "true") return undefined;
    const offers = offeredSchemes(head);
    if (stage === "plain")
      return offers.some((offer) => /^(NTLM|Negotiate)\b/i.test(offer))
        ? ["negotiate", negotiateMessage()]
        : undefined;
    const encoded = offers.find((offer) => /^NTLM\s/i.test(offer))?.slice("NTLM ".length);
    const challenge = readChallenge(Buffer.from(encoded ?? "", "base64"));
    if (!challenge) {
      addNoticeOnce(context, "The server did not send a valid NTLM challenge. It may accept only Kerberos.");
      return undefined;
    }
    if (headerValues(head.headers, "connection").some((value) => /close/i.test(value)))
      addNoticeOnce(
        context,
        "The server closed the connection after its NTLM challenge. NTLM needs keep-alive.",
      );
    const answer = authenticateMessage(readIdentity(params), challenge, randomBytes(8), Date.now());
    context.secrets.push(answer.toString("base64"));
    return ["last", answer];
  };

  return {
    retries: 3,
    authenticatesConnection: true,
    sign(given) {
      let headers = withoutHeader(given.headers, "authorization");
      if (stage === "negotiate") headers = withoutHeader(headers, "connection");
      isBodyWithheld = stage === "negotiate" && isStreamed(given);
      const outgoing = isBodyWithheld
        ? { ...given, payload: [], headers: withoutHeader(headers, "content-length") }
        : { ...given, headers };
      return message ? withHeader(outgoing, "Authorization", `NTLM ${message.toString("base64")}`) : outgoing;
    },
    shouldRetry(head) {
      [stage, message] = nextStage(head) ?? ["plain"];
      return stage !== "plain";
    },
  };
}
