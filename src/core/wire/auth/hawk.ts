// Hawk's header scheme, version 1.
import { createHmac, randomBytes } from "node:crypto";
import { hashPayload, payloadLength } from "../../request/bodies/payload";
import { type OutgoingRequest, withHeader } from "../http/message";
import { portOf } from "../http/proxy";
import { HAWK_ALGORITHMS } from "./algorithms";
import {
  type AuthContext,
  type Authenticator,
  type AuthParams,
  readChoice,
  secondsNow,
} from "./authenticator";
import { canHashBody, mediaTypeOf, signedOrigin } from "./signing";

async function payloadHash(outgoing: OutgoingRequest, algorithm: string): Promise<string> {
  const prefix = Buffer.from(`hawk.1.payload\n${mediaTypeOf(outgoing)}\n`);
  const hex = await hashPayload([prefix, ...(outgoing.payload ?? []), Buffer.from("\n")], algorithm);
  return Buffer.from(hex, "hex").toString("base64");
}

export function hawk(params: AuthParams, context: AuthContext): Authenticator {
  const algorithm = readChoice(params, "hawk", "algorithm", HAWK_ALGORITHMS);
  const [ext, app] = [params("extraData"), params("app")];
  const dlg = app && params("delegation");
  return {
    async sign(outgoing) {
      const { method, target, payload = [] } = outgoing;
      const url = signedOrigin(outgoing);
      const ts = Number.parseInt(params("timestamp"), 10) ? params("timestamp") : String(secondsNow());
      const nonce = params("nonce") || randomBytes(6).toString("hex");
      const wantsHash = params("includePayloadHash") === "true" && payloadLength(payload) > 0;
      const hash =
        wantsHash && canHashBody(outgoing, "hawk", context) ? await payloadHash(outgoing, algorithm) : "";
      const lines = [
        ...["hawk.1.header", ts, nonce, method.toUpperCase(), target.path, url.hostname, portOf(url), hash],
        ext.replaceAll("\\", "\\\\"),
        ...(app ? [app, dlg] : []),
      ];
      const mac = createHmac(algorithm, params("authKey"))
        .update(`${lines.join("\n")}\n`)
        .digest("base64");
      context.secrets.push(mac);
      const fields = Object.entries({ id: params("authId"), ts, nonce, hash, ext, mac, app, dlg })
        .filter(([, value]) => value)
        .map(([name, value]) => `${name}="${value.replace(/["\\]/g, "\\$&")}"`);
      return withHeader(outgoing, "Authorization", `Hawk ${fields.join(", ")}`);
    },
  };
}
