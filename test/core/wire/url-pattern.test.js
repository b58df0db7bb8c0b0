import { expect, test } from "vitest";
import { matchesUrl } from "../../../src/core/wire/http/url-pattern";

test.each([
  ["<all_urls>", "https://a.test:1/x", true],
  ["https://a.test/*", "https://a.test/x/y?z", true],
  ["https://a.test/*", "https://b.a.test/", false],
  ["https://a.test/*", "https://a.test:8443/", false],
  ["https://a.test:443/*", "https://a.test/", true],
  ["https://*.a.test/*", "https://a.test/", true],
  ["https://*.a.test/*", "https://c.b.a.test/", true],
  ["https://*.a.test/*", "https://ba.test/", false],
  ["*://*:*/v?/*/x", "https://a.test:1/v1/b/x", true],
  ["http+https://a.test/a.b", "https://a.test/a.b?q", true],
  ["https://a.test/a.b", "https://a.test/axb", false],
  ["http://a.test/*", "https://a.test/", false],
  ["https://a.test", "https://a.test/", false],
])("%s for %s is %s", (pattern, url, expected) => {
  expect(matchesUrl(pattern, new URL(url))).toBe(expected);
});
