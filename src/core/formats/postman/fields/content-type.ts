// Postman replaces the Content-Type of a form, unless disabledSystemHeaders has a flag for that header. So
// without the flag the buffer shows the header as disabled, and enabling the header saves the flag.
import { asObject, asText, type JsonObject, parseJsonOrString, sameJson } from "../../../base/json/value";
import { type Row, row } from "../../../request/fields/rows";
import {
  isContentType,
  overridesFormType,
  withoutFormTypeOverride,
} from "../../../request/model/content-type";
import type { Request } from "../../../request/model/request";

export const OMITTED_HEADERS_KEY = "disabledSystemHeaders";
const FLAG = "content-type";

const isSetting = ({ key, disabled }: Row): boolean => key === OMITTED_HEADERS_KEY && !disabled;

/** An item's own list replaces the inherited one. */
function omittedHeadersFor({ settings }: Request, inherited: JsonObject): JsonObject {
  const own = settings.find(isSetting);
  return own ? asObject(parseJsonOrString(own.value)) : inherited;
}

function setOmittedHeaders(request: Request, omitted: JsonObject, inherited: JsonObject): Request {
  const setting = sameJson(omitted, inherited) ? [] : [row(OMITTED_HEADERS_KEY, asText(omitted))];
  const at = request.settings.findIndex(isSetting);
  const settings =
    at === -1 ? [...request.settings, ...setting] : request.settings.toSpliced(at, 1, ...setting);
  return { ...request, settings };
}

/** Whether Postman would replace a Content-Type that comes from a script or a variable. */
export function replacesContentType(request: Request, inherited: JsonObject): boolean {
  return !omittedHeadersFor(request, inherited)[FLAG] && !overridesFormType(request);
}

/** Shows a stored request as it would be sent. The flag is hidden if the header implies it. */
export function showContentType(stored: Request, inherited: JsonObject): Request {
  if (!overridesFormType(stored)) return stored;
  const { [FLAG]: isKept, ...others } = omittedHeadersFor(stored, inherited);
  if (!isKept) return withoutFormTypeOverride(stored);
  return inherited[FLAG] ? stored : setOmittedHeaders(stored, others, inherited);
}

/** The inverse of `showContentType`, keeping as much of `stored` as possible. */
export function storeContentType(wanted: Request, stored: Request, inherited: JsonObject): Request {
  const old = stored.headers.filter(isContentType);
  const headers = wanted.headers.map((header) => {
    const before = isContentType(header) ? old.shift() : undefined;
    return before?.value === header.value && !before.disabled ? { ...header, disabled: false } : header;
  });
  const showsAsWanted = (candidate: Request): boolean =>
    sameJson(showContentType(candidate, inherited), wanted);
  const kept = [
    { ...wanted, headers, settings: stored.settings },
    { ...wanted, headers },
  ].find((candidate) => overridesFormType(candidate) && showsAsWanted(candidate));
  if (kept) return kept;
  const omitted = omittedHeadersFor(wanted, inherited);
  return overridesFormType(wanted) && !omitted[FLAG]
    ? setOmittedHeaders(wanted, { ...omitted, [FLAG]: true }, inherited)
    : wanted;
}
