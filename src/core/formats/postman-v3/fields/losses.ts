// Reduces a collection from another format to what v3 files can hold.
import { hasContent } from "../../../request/bodies/kinds";
import { enabled, type Row } from "../../../request/fields/rows";
import { protocolOf } from "../../../request/model/protocol";
import type { Auth, Group } from "../../../request/model/request";
import type { StoredRequest } from "../../../request/tree/node";
import { ConversionLosses } from "../../contract/losses";
import type { NewItem } from "../../contract/new-item";
import { reportUnsupportedVariables } from "../../postman/new-item";
import { toSupportedAuth, toSupportedRequest, type UnsupportedPart, unstorableParts } from "./limits";

type ReportLoss = (what: string) => void;

/** In v3, a body is sent with any method. */
const isNeeded = ({ key }: Row): boolean => key !== "disableBodyPruning";

/** A definition holds no settings, so each request gets those that it would inherit. */
function inheritSettings(inherited: readonly Row[], own: readonly Row[]): Row[] {
  const isNotOverridden = ({ key }: Row): boolean => !enabled(own).some((each) => each.key === key);
  return [...inherited.filter(isNotOverridden), ...own.filter(isNeeded)];
}

function fitStored(stored: StoredRequest, inherited: readonly Row[], reportLoss: ReportLoss): StoredRequest {
  const whole = { ...stored.request, settings: inheritSettings(inherited, stored.request.settings) };
  const { request, unsupported } = toSupportedRequest(whole);
  const { body, inactiveBodies, settings } = unstorableParts(whole, stored.inactiveBodies);
  for (const { what } of unsupported) reportLoss(`Left out ${what}`);
  if (body && hasContent(body)) reportLoss("Left out a body that is not sent");
  if (inactiveBodies.length > 0) reportLoss("Left out the bodies of other types");
  for (const { key, disabled } of settings)
    reportLoss(`Left out the ${disabled ? "disabled " : ""}setting ${key}`);
  return { ...stored, request, inactiveBodies: [] };
}

function fitGroup(group: Group, isRoot: boolean, reportLoss: ReportLoss): Group {
  const { auth, variables } = group;
  const unsupported: UnsupportedPart[] = [];
  const fitted = toSupportedAuth(auth, unsupported);
  for (const { what } of unsupported) reportLoss(`Left out ${what}`);
  if (!isRoot && variables.length > 0) reportLoss("Left out the variables of a folder");
  const kept = isRoot ? variables : [];
  if (kept.some((each) => each.description)) reportLoss("Left out a note on a variable");
  if (kept.some(({ typed }) => typed !== undefined)) reportLoss("A variable that was not text becomes text");
  if (kept.some(({ secret, value }) => secret && value))
    reportLoss("A secret variable becomes a plain one, with its value");
  return {
    ...group,
    auth: fitted,
    settings: [],
    variables: kept.map((each) => ({ ...each, description: "" })),
  };
}

/** Returns a collection that can be written without errors, and one line for each kind of loss. */
export function toSupportedCollection(root: NewItem): { item: NewItem; losses: string[] } {
  const losses = new ConversionLosses();
  const visit = (item: NewItem, trail: string[], inherited: readonly Row[], outerAuth?: Auth): NewItem => {
    const reportLoss: ReportLoss = (what) => losses.addAt(trail, what);
    const { stored, group, children, examples = [], scripts = [] } = item;
    if (new Set(scripts.map(({ phase }) => phase)).size < scripts.length)
      reportLoss("Several scripts of one phase become one, so an error in one stops the rest");
    for (const { request } of examples)
      for (const { what } of request ? toSupportedRequest(request).unsupported : [])
        reportLoss(`Left out of an example, ${what}`);
    const protocol = stored && protocolOf(stored.request);
    if (protocol && examples.length > 0) reportLoss("Left out the examples of a WebSocket or gRPC request");
    if (protocol === "websocket" && scripts.length > 0) reportLoss("Left out the scripts of a WebSocket");
    if (protocol === "websocket" && !stored?.request.auth && outerAuth && outerAuth.type !== "none")
      reportLoss("A WebSocket inherits no auth; write it as a header");
    const dropped = { ...(protocol && { examples: [] }), ...(protocol === "websocket" && { scripts: [] }) };
    if (stored) return { ...item, ...dropped, stored: fitStored(stored, inherited, reportLoss) };
    const settings = inheritSettings(inherited, group?.settings ?? []);
    return {
      ...item,
      group: group && fitGroup(group, item === root, reportLoss),
      children: children?.map((child) =>
        visit(child, [...trail, child.name], settings, group?.auth ?? outerAuth),
      ),
    };
  };
  const item = visit(root, [], []);
  reportUnsupportedVariables(root, losses);
  return { item, losses: losses.lines() };
}
