// Records a named request's exchange, so that other requests can refer to it.

import { readBytes } from "../../base/files/text-file";
import { isLongEnoughToMask, maskerFor } from "../../base/mask";
import { formatSize } from "../../base/text";
import { describePayload, type Payload, payloadFiles, payloadLength } from "../../request/bodies/payload";
import { credentialsIn } from "../../request/chain/credentials";
import { pickIfPresent } from "../../request/chain/pick";
import { joinStrings, parseReference, type Reference } from "../../request/chain/reference";
import type { Job } from "../../request/tree/job";
import type { RecordedMessage, Recording } from "../../request/variables/recordings";
import type { Scopes } from "../../request/variables/scopes";
import { distinctiveSecretsIn } from "../../request/variables/secrets";
import { wireHeaders } from "../../wire/http/headers";
import { contentTypeOf } from "../../wire/http/message";
import { urlOfTarget } from "../../wire/http/target";
import { readWhole } from "../../wire/response/body";
import { decodeBody, decoderFor } from "../../wire/response/text";
import type { Exchange, SentRequests } from "../exchange/exchange";
import { responseWithContentType } from "../exchange/replies";

const MAX_BODY_BYTES = 8 * 1024 * 1024;
const TOO_LARGE = { body: "", lack: `is larger than ${formatSize(MAX_BODY_BYTES)}` };

type Content = Omit<RecordedMessage, "headers">;

function sentContent(payload: Payload = []): Content {
  if (payloadLength(payload) > MAX_BODY_BYTES) return TOO_LARGE;
  if (payloadFiles(payload).length === 0) return { body: describePayload(payload) };
  try {
    const pieces = payload.map((each) => (Buffer.isBuffer(each) ? each : readBytes(each.path)));
    return textContent(Buffer.concat(pieces), "");
  } catch {
    return { body: "", lack: "came from a file that is gone" };
  }
}

function textContent(bytes: Buffer, contentType: string): Content {
  const decoder = decoderFor(contentType, bytes);
  if (decoder) return { body: decodeBody(decoder, bytes, true) };
  return bytes.length === 0 ? { body: "" } : { body: "", lack: "is not text" };
}

function receivedContent({ headers, body }: NonNullable<Exchange["response"]>): Content {
  return body.size > MAX_BODY_BYTES
    ? TOO_LARGE
    : textContent(readWhole(body, MAX_BODY_BYTES, "a reference"), contentTypeOf(headers));
}

/** The value to mask in a recording, for a reference that is used as a credential. */
export function credentialAt(recording: Recording, reference: Reference): string[] {
  const value = pickIfPresent(recording, reference);
  // Masking a short value would also hide unrelated text, such as an id.
  return value && (isLongEnoughToMask(value) || /^(?!bearer$|basic$|false$)\S{5,}$/i.test(value))
    ? [value]
    : [];
}

/**
 * The secrets to keep off the disk. These are all known ones, except credentials that a response issued, since
 * later requests need those. A secret that the response only echoes does not count as issued.
 */
function secretsToWithhold(
  scopes: Scopes,
  used: readonly string[],
  issued: readonly string[],
  sentText: string,
): string[] {
  const wasSent = (secret: string): boolean => maskerFor([secret])(sentText) !== sentText;
  return [...new Set([...used, ...distinctiveSecretsIn(scopes)])].filter((secret) => {
    if (scopes.secrets.isUserSecret(secret)) return true;
    if (scopes.secrets.isIssued(secret)) return false;
    return (isLongEnoughToMask(secret) && !issued.includes(secret)) || wasSent(secret);
  });
}

/** Also adds the response's credentials to the exchange's secrets, so that they are masked from the start. */
export function recordExchange(
  { links, isUnlogged }: Job,
  scopes: Scopes,
  exchange: Exchange,
  sent?: SentRequests,
): void {
  const { response, failure, secrets } = exchange;
  if (!links?.name || !response || !sent || failure) return;
  const references = [...links.references(scopes)].flatMap(([text, isCredential]) => {
    const reference = parseReference(text);
    return reference && reference.name === links.name ? { reference, isCredential } : [];
  });
  if (!links.isNamed && references.length === 0) return;

  const headers = wireHeaders(sent.first).map(({ name, value }) => ({ name, value }));
  const request = { headers, ...sentContent(sent.first.payload) };
  const recording: Recording = {
    status: `${response.status} ${response.statusText}`.trim(),
    sentAt: exchange.startedAt,
    isUnlogged,
    request,
    response: {
      headers: response.headers,
      ...receivedContent(responseWithContentType(exchange) ?? response),
    },
    secrets: [],
  };
  const issued = credentialsIn(recording.response);
  for (const { reference, isCredential } of references)
    if (isCredential) issued.push(...credentialAt(recording, reference));
  const sentText = joinStrings([urlOfTarget(sent.first.target), request]);
  recording.secrets = secretsToWithhold(scopes, secrets, issued, sentText);
  secrets.push(...issued);
  scopes.secrets.markIssued(issued.filter((secret) => !recording.secrets.includes(secret)));
  scopes.recordings.set(links.file, links.name, recording);
}
