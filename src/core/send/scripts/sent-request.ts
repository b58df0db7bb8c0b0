// Builds `pm.request` for a test script. As in newman, it has what was sent, plus the disabled rows.

import { asText, type JsonObject } from "../../base/json/value";
import { VARIABLE } from "../../base/variable-syntax";
import { type Body, kindOf } from "../../request/bodies/kinds";
import { type Row, row } from "../../request/fields/rows";
import type { Request } from "../../request/model/request";
import { lookUp, type Scopes } from "../../request/variables/scopes";
import { wireHeaders } from "../../wire/http/headers";
import { findHeader, type OutgoingRequest } from "../../wire/http/message";
import { urlOfTarget } from "../../wire/http/target";
import { toSandboxRequest } from "./convert";

/** Fills in only plain variables, which a script can read anyway. An unsent row must not read a file. */
function filledText(text: string, scopes: Scopes): string {
  return text.replace(VARIABLE, (typed, name: string) => {
    const variable = lookUp(scopes, name);
    return variable ? asText(variable.value) : typed;
  });
}

function filledRow<T extends Row>(each: T, scopes: Scopes): T {
  return { ...each, key: filledText(each.key, scopes), value: filledText(each.value, scopes) };
}

function withDisabled<T extends Row>(sent: readonly T[], written: readonly T[], scopes: Scopes): T[] {
  const rows = [...sent];
  for (const [i, each] of written.entries()) {
    if (each.disabled) rows.splice(i, 0, filledRow(each, scopes));
  }
  return rows;
}

function filledBody(body: Body, scopes: Scopes): Body {
  const { layout } = kindOf(body);
  if (layout.type === "rows")
    return layout.withRows(
      body,
      layout.rowsOf(body).map((each) => filledRow(each, scopes)),
    );
  return body.kind === "text" ? { ...body, text: filledText(body.text, scopes) } : body;
}

function bodyWithDisabled(sent: Body | null, written: Body | null, scopes: Scopes): Body | null {
  const layout = sent && kindOf(sent).layout;
  if (sent && layout?.type === "rows" && sent.kind === written?.kind)
    return layout.withRows(sent, withDisabled(layout.rowsOf(sent), layout.rowsOf(written), scopes));
  return sent ?? (written && filledBody(written, scopes));
}

export function toSentRequest(
  written: Request,
  resolved: Request,
  sent: OutgoingRequest | undefined,
  scopes: Scopes,
): JsonObject {
  const body = bodyWithDisabled(resolved.body, written.body, scopes);
  if (!sent)
    return toSandboxRequest({
      ...resolved,
      headers: withDisabled(resolved.headers, written.headers, scopes),
      body,
    });

  const wire = wireHeaders(sent);
  if (!sent.omitted?.has("connection") && findHeader(wire, "connection") === undefined)
    wire.push({ name: "Connection", value: "keep-alive", added: true });
  const own = wire.filter(({ added }) => !added).map(({ name, value }) => row(name, value));
  return {
    ...toSandboxRequest({ ...resolved, headers: [], query: [], pathVariables: [], url: "", body }),
    url: urlOfTarget(sent.target),
    header: [
      ...withDisabled(own, written.headers, scopes).map(({ key, value, disabled }) => ({
        key,
        value,
        disabled: disabled || undefined,
      })),
      ...wire.filter(({ added }) => added).map(({ name, value }) => ({ key: name, value, system: true })),
    ],
  };
}
