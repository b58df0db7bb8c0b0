// Decides which bodies are safe for an image viewer. The bytes decide, because viewers trust the file
// extension.
import { mediaType } from "../../request/fields/media-type";
import { contentTypeOf, type Header } from "../http/message";
import { isFullyInMemory, type ResponseBody } from "./body";

const MAX_IMAGE_BYTES = 64 * 1024 * 1024;
const SIGNATURE_BYTES = 32;
const MAX_PROLOGUE = 8192;
/** Matched against the hex of the first bytes. */
const SIGNATURES = Object.entries({
  png: /^89504e470d0a1a0a0000000d49484452.{26}/,
  jpg: /^ffd8ff.{32}/,
  gif: /^474946383[79]61.{14}/,
  webp: /^52494646.{8}57454250.{32}/,
  avif: /^.{8}66747970617669(66|73)/,
});

const SVG_START = /^\s*(<\?xml[^>]*>\s*)?(<!--(?:(?!-->).)*-->\s*|<!DOCTYPE[^>[]*>\s*)*<svg[\s>]/s;
/** Matches what could make a renderer read a file or a URL, also through an entity or a CSS escape. */
const OUTSIDE_REFERENCE =
  /(href|src)\s*=\s*(?!\s|["'](#|data:image\/(png|jpeg|gif|webp);))|url\(\s*(?!\s|["']?#)|@import|<\?xml-s|<!ENTITY|\\|&#|xml:base|encoding\s*=\s*["'](?!utf-8|iso-8859|us-ascii)/i;

function isSelfContainedSvg(body: ResponseBody): boolean {
  const text = body.firstBytes.toString().replace(/^\ufeff/, "");
  // Numeric character references are harmless in text, but not in a tag or a style.
  const markup = /<(\w+:)?style/i.test(text) ? text : text.replace(/>[^<>"']*</g, "><");
  return (
    isFullyInMemory(body) && SVG_START.test(text.slice(0, MAX_PROLOGUE)) && !OUTSIDE_REFERENCE.test(markup)
  );
}

/** The file extension, without its dot. Undefined if the body is not a safe image. */
export function imageExtension(headers: readonly Header[], body: ResponseBody): string | undefined {
  if (body.size > MAX_IMAGE_BYTES) return undefined;
  const start = body.firstBytes.toString("hex", 0, SIGNATURE_BYTES);
  const [extension] = SIGNATURES.find(([, signature]) => signature.test(start)) ?? [];
  if (extension) return extension;
  const isSvg = mediaType(contentTypeOf(headers)) === "image/svg+xml";
  return isSvg && isSelfContainedSvg(body) ? "svg" : undefined;
}
