// Lists the Postman fields that Perseus keeps in the file but does not show, and that a conversion drops.

import { asList, asObject, type Json, type JsonObject } from "../../base/json/value";
import { storedRequest } from "./fields/item";
import { eventSource } from "./fields/scripts";

function isFilled(value: Json | undefined): boolean {
  return typeof value === "object" ? Object.keys(value ?? {}).length > 0 : Boolean(value);
}

/** The fields of a script besides its code, in the formats v2 and v3. */
export function scriptLosses(scripts: readonly (Json | undefined)[]): string[] {
  const has = (key: string): boolean => scripts.some((script) => isFilled(asObject(script)[key]));
  return [
    ...(has("packages") ? ["the packages of a script"] : []),
    ...(has("requests") ? ["the requests that a script refers to"] : []),
    ...(has("src") ? ["a script that is given by its URL"] : []),
  ];
}

export function itemLosses(item: JsonObject, isRequest: boolean): string[] {
  const events = asList(item.event).map(asObject);
  const request = storedRequest(item);
  const found = {
    "a disabled script": events.some((each) => each.disabled && eventSource(each).trim()),
    "a script inside the request field, where Postman does not run it": isFilled(request.event),
    "a stored client certificate": Boolean(request.certificate),
    "the description of a URL": isFilled(asObject(request.url).description),
    "the variables of a request": isRequest && isFilled(item.variable),
    "the cookies of an example": asList(item.response).some((each) => isFilled(asObject(each).cookie)),
    "the version number": isFilled(asObject(item.info).version),
  };
  return [
    ...Object.entries(found).flatMap(([what, isPresent]) => (isPresent ? what : [])),
    ...scriptLosses(events.map(({ script }) => script)),
  ];
}
