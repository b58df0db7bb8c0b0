// The pages that list cookies and captured values.

import { basename } from "node:path";
import type { Cookie } from "tough-cookie";
import { asText } from "../base/json/value";
import { groupBy } from "../base/lists";
import { MASK, type Masker } from "../base/mask";
import type { StoredVariable } from "../state/captured";
import { type Page, PageBuilder } from "./page";

function groupedPage<T>(
  items: readonly T[],
  empty: string,
  titleOf: (item: T) => string,
  add: (builder: PageBuilder, item: T) => void,
): Page {
  const builder = new PageBuilder();
  for (const [title, group] of groupBy(items, titleOf)) {
    if (builder.page.lines.length > 0) builder.line();
    builder.line([[title, "title"]]);
    for (const item of group) add(builder, item);
  }
  return items.length > 0 ? builder.page : builder.line([[empty, "dim"]]).page;
}

export function cookiesPage(cookies: readonly Cookie[], mask: Masker): Page {
  return groupedPage(
    cookies,
    "The cookie jar is empty.",
    ({ domain }) => domain ?? "",
    (builder, { key, value, path, expires, secure, httpOnly }) => {
      const until =
        expires instanceof Date && `until ${expires.toISOString().slice(0, 16).replace("T", " ")} UTC`;
      const attributes = [path, until, secure && "Secure", httpOnly && "HttpOnly"].filter(Boolean);
      builder.line(["  ", [key, "key"], `=${mask(value)}  `, [attributes.join(", "), "dim"]]);
    },
  );
}

export interface ChainedValues {
  title: string;
  /** The name of the request that the values come from. */
  name: string;
  outcome: string;
  values: [reference: string, shown: string][];
}

export function capturedPage(
  values: readonly StoredVariable[],
  mask: Masker,
  chained: readonly ChainedValues[] = [],
): Page {
  type Item = StoredVariable | ChainedValues;
  const titleOf = (item: Item): string =>
    "title" in item ? item.title : item.owner ? `${item.scope} (${basename(item.owner)})` : item.scope;
  return groupedPage<Item>(
    [...values, ...chained],
    "No capture or script has set a value.",
    titleOf,
    (builder, item) => {
      if ("title" in item) {
        builder.line(["  ", [item.name, "key"], [`  ${item.outcome}`, "dim"]]);
        for (const [reference, shown] of item.values) builder.line(["    ", [reference, "key"], `=${shown}`]);
        return;
      }
      const { key, value, secret } = item;
      const shown = secret ? MASK : mask(asText(value));
      builder.line(["  ", [key, "key"], value === undefined ? [" is unset", "dim"] : `=${shown}`]);
    },
  );
}
