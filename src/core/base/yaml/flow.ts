// Joins the edited members of a flow collection (`[…]` or `{…}`), keeping its spacing and comments.
import type { YamlMember, YamlNode } from "./syntax";

/** A member's new text, and the old member that it came from. */
interface FlowMember {
  text: string;
  source?: YamlMember;
}

/** Splits the text between two members into the first one's comment and the text before the second. */
function splitGap(gap: string): { hasComma: boolean; comment: string; lead: string } {
  const bare = gap.replace(/#[^\r\n]*|,/g, (found) => (found === "," ? "" : found));
  const [comment = ""] = /^[ \t]*#[^\r\n]*/.exec(bare) ?? [];
  return { hasComma: bare !== gap, comment, lead: bare.slice(comment.length) };
}

export function joinFlow(text: string, node: YamlNode, pieces: FlowMember[]): string {
  const { members } = node;
  // In a list, one pair may stand without braces.
  const isBracketed = node.start !== members[0]?.start;
  const gaps = [...members, undefined].map((member, i) =>
    text.slice(members[i - 1]?.end ?? node.start, member?.start ?? node.end),
  );
  if (pieces.length === members.length && pieces.every(({ source }, i) => source === members[i]))
    return pieces.map((piece, i) => gaps[i] + piece.text).join("") + gaps.at(-1);
  if (!isBracketed) return `{ ${pieces.map((piece) => piece.text).join(", ")} }`;

  const parts = gaps.map((gap, i) =>
    splitGap(gap.slice(i === 0 ? 1 : 0, i === members.length ? -1 : undefined)),
  );
  const [opening = splitGap(""), closing = opening] = [parts[0], parts.at(-1)];
  const lastLine = (lead = ""): string => /(?:\r\n?|\n)?(?<![ \t])[ \t]*$/.exec(lead)?.[0] ?? "";
  const lineBreak = parts.map(({ lead }) => lastLine(lead)).find((lead) => /[\r\n]/.test(lead)) ?? "";
  const usualLead =
    members.length > 1 ? lastLine(parts.at(-2)?.lead) : /[\r\n]/.test(opening.lead) ? lineBreak : " ";

  let result = text.charAt(node.start);
  let { comment } = opening;
  const add = (lead: string): void => {
    result += comment + (comment && !/^[ \t]*[\r\n]/.test(lead) ? lineBreak : lead);
  };
  for (const [i, piece] of pieces.entries()) {
    const at = piece.source ? members.indexOf(piece.source) : -1;
    const own = parts[at]?.lead ?? "";
    if (own.includes("#") || (i > 0 && at > 0)) add(own);
    else add(i === 0 ? lastLine(opening.lead) : usualLead);
    result += piece.text + (i < pieces.length - 1 || closing.hasComma ? "," : "");
    comment = at < 0 ? "" : (parts[at + 1]?.comment ?? "");
  }
  add(closing.lead);
  return result + text.charAt(node.end - 1);
}
