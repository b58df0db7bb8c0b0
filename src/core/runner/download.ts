// Downloads a run's collection, environment or data, with the same HTTP client as other requests.

import { tmpdir } from "node:os";
import { unescape as percentDecode } from "node:querystring";
import { PerseusError } from "../base/errors";
import { asObject, asText } from "../base/json/value";
import { isLongEnoughToMask, maskerFor } from "../base/mask";
import { DEFAULT_OPTIONS } from "../base/options";
import { oneLine } from "../base/text";
import { row } from "../request/fields/rows";
import { plainGet, type SendSettings } from "../schemas/finder/client";
import { deadlineOf } from "../send/runner";
import { spoolFolderIn } from "../state/spool";
import { discardBody, readWhole } from "../wire/response/body";
import { postmanApiKeyOf, type RunnerOptions } from "./options";
import { sendingOptionsOf } from "./sending-options";

const POSTMAN_HOSTS = ["api.postman.com", "api.getpostman.com"];
const MAX_BYTES = 256 * 1024 ** 2;
const MAX_REASON_LENGTH = 200;
const spoolFolder = spoolFolderIn(tmpdir());

export type InputKind = "collection" | "environment" | "globals" | "data";

export interface DownloadedContent {
  bytes: Buffer;
  /** The source, without secrets, for messages. */
  label: string;
  /** The original file name, if there is one. */
  name?: string;
  /** Where the redirects ended. */
  finalUrl?: URL;
}

/** The URL of a shared link is itself a secret, so only its origin and file name are shown. */
export function labelOf({ origin, pathname }: URL): string {
  const name = /\/([\w.-]+\.(json|ya?ml|http|rest|perseus|[ct]sv))$/i.exec(pathname)?.[1] ?? "";
  return pathname === `/${name}` ? origin + pathname : `${origin}/…${name && `/${name}`}`;
}

function secretsOf({ username, password, pathname, searchParams }: URL): string[] {
  const parts = [username, ...pathname.split("/")].map(percentDecode);
  return [
    percentDecode(password),
    ...[...parts, ...[...searchParams].flat()].filter(isLongEnoughToMask),
  ].filter(Boolean);
}

/** The server answered, but with an error status. */
export class StatusError extends PerseusError {
  constructor(
    readonly status: number,
    { code, message }: PerseusError,
  ) {
    super(code, message);
  }
}

export function isPostmanApi({ hostname }: URL): boolean {
  return POSTMAN_HOSTS.includes(hostname);
}

export function senderOf(options: RunnerOptions): SendSettings {
  return {
    // --ignore-redirects applies only to the collection's requests.
    options: {
      ...sendingOptionsOf(options),
      follow_redirects: true,
      timeout: options.timeoutRequest ? 0 : DEFAULT_OPTIONS.timeout,
      max_response_bytes: MAX_BYTES,
    },
    spoolFolder,
  };
}

/** The error message in a response from Postman's API. */
function reasonIn(body: Buffer): string {
  try {
    return asText(asObject(JSON.parse(body.toString()).error).message);
  } catch {
    return "";
  }
}

function remedyFor(status: number, isPostman: boolean): string {
  if (status !== 401 && status !== 403) return "Check the URL";
  return isPostman ? "Check --postman-api-key or POSTMAN_API_KEY" : "Check the URL's credentials";
}

export async function download(
  kind: InputKind,
  given: string,
  options: RunnerOptions,
  signal: AbortSignal,
): Promise<DownloadedContent> {
  if (!URL.canParse(given))
    throw new PerseusError("usage", `The URL of the ${kind} is not valid. Correct it.`);
  const url = new URL(given);
  const isPostman = isPostmanApi(url);
  const key = isPostman ? url.searchParams.get("apikey") || postmanApiKeyOf(options) : undefined;
  if (isPostman) url.searchParams.delete("apikey");
  // The key gives access to the whole account, so it is never sent unencrypted.
  if (key) url.protocol = "https:";
  const label = labelOf(url);
  const mask = maskerFor([...secretsOf(url), ...(key ? [key] : [])]);
  const fetchError = (cause: string): PerseusError =>
    new PerseusError("network", oneLine(`Cannot fetch the ${kind} from ${label}: ${cause}`));

  const limits = { signal, deadline: deadlineOf(options.timeoutRequest) };
  const headers = key ? [row("X-Api-Key", key)] : [];
  const { request, response, failure } = await plainGet(url, headers, senderOf(options), limits);
  try {
    if (failure || !response) throw fetchError(mask(failure?.message ?? "there was no answer."));
    const { status, statusText, body } = response;
    const finalUrl = request && URL.canParse(request.url) ? new URL(request.url) : undefined;
    if (status < 300)
      return { bytes: readWhole(body, MAX_BYTES, `the ${kind}`), label, name: url.pathname, finalUrl };
    const reason = mask(reasonIn(body.firstBytes)).slice(0, MAX_REASON_LENGTH);
    const answer = `${status} ${mask(statusText)}`.trim();
    throw new StatusError(
      status,
      fetchError(`it answered ${answer}${reason && ` (${reason})`}. ${remedyFor(status, isPostman)}.`),
    );
  } finally {
    discardBody(response?.body);
  }
}

export function downloadByUid(
  kind: "collection" | "environment",
  uid: string,
  options: RunnerOptions,
  signal: AbortSignal,
): Promise<DownloadedContent> {
  if (postmanApiKeyOf(options))
    return download(kind, `https://${POSTMAN_HOSTS[0]}/${kind}s/${uid}`, options, signal);
  throw new PerseusError(
    "usage",
    `No file is named ${uid}. To fetch that ${kind} from Postman, give --postman-api-key or set POSTMAN_API_KEY.`,
  );
}
