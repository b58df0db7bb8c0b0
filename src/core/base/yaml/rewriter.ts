// Edits YAML text to hold a new value. It writes from top to bottom, and reuses all text that is still correct.

import { asText, type Json } from "../json/value";
import { joinFlow } from "./flow";
import { joinLines, type Lines, lineEnd, lineStart, prefixFirstMember, spaces, splitLines } from "./lines";
import { canEditMembers, isSameYamlValue, type MemberMatch, matchMembers } from "./match-members";
import {
  columnBelow,
  isLongKey,
  type Printed,
  printFlow,
  printFlowMember,
  printMember,
  printValue,
  printYaml,
  type YamlEntry,
  type YamlPosition,
  yamlEntriesOf,
} from "./print";
import { printInline, type YamlStyle } from "./scalars";
import { quoteOf, spliceBlock, spliceInline } from "./splice";
import type { Syntax, YamlMember, YamlNode } from "./syntax";

/** A row's name: its key in a map, or its first field in a list. */
function rowNameOf([key, value]: YamlEntry): string {
  return key ?? asText(yamlEntriesOf(value)[0]?.[1]);
}

export class Rewriter {
  private readonly text: string;
  /** What each anchor stands for at this point of the new text. */
  readonly #anchors = new Map<string, Json>();

  constructor(
    private readonly syntax: Syntax,
    private readonly style: YamlStyle,
  ) {
    this.text = syntax.text;
  }

  document(before: Json, after: Json): string {
    const { text } = this;
    const { root } = this.syntax;
    const [above, rest] = [text.slice(0, root.start), text.slice(root.end)];
    if (canEditMembers(before, after)) {
      if (root.form === "flow") return above + this.#flow(root, before, after) + rest;
      return joinLines([above, this.#block(root, before, after), rest]).text;
    }
    const top = above.replace(/(?<![ \t])[ \t]+$/, "").replace(/[^\r\n]$/, `$&${this.style.newline}`);
    const { below } = printValue(after, { column: -1, isItem: false }, this.style);
    const bottom = lineStart(text, root.end) === root.end ? rest : rest.replace(/^[ \t]*(?:\r\n?|\n)?/, "");
    return joinLines([top, below ?? printYaml(after, this.style), bottom]).text;
  }

  /** Whether a node's text can be kept. An alias can be kept only if its anchor still has the same value. */
  #canKeep(node: YamlNode, before: Json | undefined, after: Json): boolean {
    if (node.form === "alias") return isSameYamlValue(this.#anchors.get(node.anchor), after);
    if (node.anchor) this.#anchors.set(node.anchor, after);
    if (node.members.length === 0) return isSameYamlValue(before, after);
    return (
      before === after &&
      !node.members.some((member) => member.node.hasAnchorOrAlias || member.key?.hasAnchorOrAlias)
    );
  }

  /** A member's text up to its value, with its new key. Undefined if the member must be printed anew. */
  #label(
    { start, key: old, afterIndicator, isMerge }: YamlMember,
    key: string | undefined,
    inFlow: boolean,
  ): string | undefined {
    const { text } = this;
    if (afterIndicator === undefined) return undefined;
    if (!old || key === undefined || isMerge || this.#canKeep(old, old.value, key))
      return text.slice(start, afterIndicator);
    const name = printInline(key, this.style, inFlow, quoteOf(text.charAt(old.start)));
    if (isLongKey(name) || old.form === "block text") return undefined;
    return (
      this.#textWithoutTag(start, old, old.start, old.value, key) + name + text.slice(old.end, afterIndicator)
    );
  }

  /** Returns the text from `start` to `end`, without a tag that would change the new value's type. */
  #textWithoutTag(
    start: number,
    { tag }: YamlNode,
    end: number,
    before: Json | undefined,
    after: Json,
  ): string {
    const { text } = this;
    const isText = typeof before === "string" && typeof after === "string";
    if (!tag || (isText && !/^!!(?!str$)/.test(text.slice(tag.start, tag.end))))
      return text.slice(start, end);
    return text.slice(start, tag.start) + text.slice(tag.end, end).replace(/^ +/, "");
  }

  #spliceInline(node: YamlNode, before: Json | undefined, after: Json, inFlow: boolean): string | undefined {
    if (typeof before !== "string" || typeof after !== "string") return undefined;
    if (node.form !== "plain" && node.form !== "quoted") return undefined;
    return spliceInline(this.text.slice(node.start, node.end), before, after, this.style, inFlow);
  }

  #flow(node: YamlNode, before: Json | undefined, after: Json): string {
    const pieces = matchMembers(node.members, before, after).map((match) => ({
      source: match.source,
      text: this.#flowMember(match),
    }));
    return joinFlow(this.text, node, pieces);
  }

  /** A key without a colon means null, and is kept while the value is null. */
  #isBareKey({ key, value, source }: MemberMatch): boolean {
    if (!source?.key || source.afterIndicator !== undefined || value !== null) return false;
    return source.key.value === key && this.#canKeep(source.key, key, key ?? "");
  }

  #flowMember(match: MemberMatch): string {
    const { text } = this;
    const { key, value, source, before } = match;
    if (source && this.#isBareKey(match)) return text.slice(source.start, source.end);
    const label = source && this.#label(source, key, true);
    if (source?.afterIndicator === undefined || label === undefined)
      return printFlowMember([key, value], this.style);
    const { node, afterIndicator } = source;
    if (this.#canKeep(node, before, value)) return label + text.slice(afterIndicator, node.end);
    if (node.form === "flow" && canEditMembers(before, value))
      return label + text.slice(afterIndicator, node.start) + this.#flow(node, before, value);
    const lead =
      this.#textWithoutTag(afterIndicator, node, node.start, before, value) +
      (node.start === node.end ? " " : "");
    return label + lead + (this.#spliceInline(node, before, value, true) ?? printFlow(value, this.style));
  }

  /**
   * The blank lines and detached comments above each member, which stay when it is moved or removed. A
   * comment directly above a removed key stays too, since it may be a commented-out row.
   */
  #gaps({ members }: YamlNode, kept: ReadonlySet<YamlMember | undefined>): { gaps: string[]; last: string } {
    const gaps: string[] = [];
    let carried = "";
    for (const [i, member] of members.entries()) {
      const gap = this.text.slice(members[i - 1]?.end ?? member.commentsStart, member.commentsStart);
      if (kept.has(member)) {
        gaps.push(gaps.length === 0 && !`${carried}${gap}`.includes("#") ? "" : carried + gap);
        carried = "";
      } else {
        const left = gap + (member.key ? this.#commentsAbove(member) : "");
        if (left.includes("#")) carried += left;
      }
    }
    return { gaps, last: carried };
  }

  #commentsAbove({ commentsStart, start }: YamlMember): string {
    return this.text.slice(commentsStart, lineStart(this.text, start));
  }

  /** Returns whole lines, even if the first member followed a dash. */
  #block(node: YamlNode, before: Json | undefined, after: Json): Lines {
    const matches = matchMembers(node.members, before, after);
    const { gaps, last } = this.#gaps(node, new Set(matches.map(({ source }) => source)));
    // If blank lines separate all members, they separate a new one too.
    const spacing = gaps[1]?.trim() === "" && gaps.every((gap, i) => !i || gap === gaps[1]) ? gaps[1] : "";
    let place = 0;
    const parts = matches.flatMap((match, i) => {
      const own = match.source ? gaps[place++] : undefined;
      const gap = i > 0 && !own ? spacing : (own ?? "");
      return [
        gap,
        match.source ? this.#commentsAbove(match.source) : "",
        this.#blockMember(match, node.column),
      ];
    });
    return joinLines([...parts, last]);
  }

  #blockMember(match: MemberMatch, column: number): Lines {
    const { text } = this;
    const { key, value, source, before } = match;
    if (source && this.#isBareKey(match))
      return {
        text: spaces(column) + text.slice(source.start, source.end),
        trailingScalar: source.key?.trailingScalar,
      };
    const keyText = source && this.#label(source, key, false);
    if (source?.afterIndicator === undefined || keyText === undefined)
      return printMember([key, value], column, this.style);
    const { node, afterIndicator } = source;
    const label = spaces(column) + keyText;
    const rest = text.slice(node.end, source.end);
    if (this.#canKeep(node, before, value))
      return joinLines([
        { text: label + text.slice(afterIndicator, node.end), trailingScalar: node.trailingScalar },
        rest,
      ]);
    if (node.members.length === 0 || !canEditMembers(before, value))
      return this.#replace(label, { ...source, afterIndicator }, before, value, {
        column,
        isItem: key === undefined,
      });

    const lead = label + text.slice(afterIndicator, node.start);
    if (node.form === "flow") return { text: lead + this.#flow(node, before, value) + rest };
    const members = this.#block(node, before, value);
    const at = lineStart(lead, lead.length);
    return joinLines([lead.slice(0, at), prefixFirstMember(lead.slice(at), members), rest]);
  }

  /** Replaces a member's scalar or its type of value, and keeps its anchor and comments. */
  #replace(
    label: string,
    { node, afterIndicator, end }: YamlMember & { afterIndicator: number },
    before: Json | undefined,
    after: Json,
    place: YamlPosition,
  ): Lines {
    const { text } = this;
    const { head, below } = this.#print(node, before, after, place);
    // Find the old value's text on its first line, which may end in a comment.
    const start = node.form === "block" ? node.propertiesEnd : node.start;
    const header =
      node.form === "block text" ? /^.[-+\d]*/.exec(text.slice(start, start + 3))?.[0] : undefined;
    const stop = node.form === "block" ? start : header ? start + header.length : node.end;
    const isCompact = node.form === "block" && node.start < lineEnd(text, stop);
    const lineRest = isCompact ? this.style.newline : text.slice(stop, lineEnd(text, stop));
    const detached = node.form === "block" ? text.slice(lineEnd(text, stop), node.start) : "";
    const rest = detached + text.slice(Math.max(lineEnd(text, stop), node.end), end);

    let lead = this.#textWithoutTag(afterIndicator, node, start, before, after);
    if (!head) lead = lead.trimEnd();
    else if (!/\s$/.test(lead) || (below && node.form !== "block text" && lead.trim() === ""))
      lead = `${lead.trimEnd()} `;
    if (!head && below && place.isItem && (lead + lineRest).trim() === "")
      return joinLines([prefixFirstMember(`${label} `, below), rest]);
    return joinLines([label + lead + head + lineRest, below ?? "", rest]);
  }

  #print(node: YamlNode, before: Json | undefined, after: Json, place: YamlPosition): Printed {
    const { text, style } = this;
    if (node.form === "block text" && node.trailingScalar && typeof after === "string") {
      const columns = { column: place.column, indent: node.trailingScalar.indent };
      const spliced = spliceBlock(text.slice(node.start, node.end), asText(before), after, columns, style);
      if (spliced) return spliced;
    }
    const head = this.#spliceInline(node, before, after, false);
    if (head !== undefined) return { head };
    if (node.members.length > 0 && yamlEntriesOf(after).length > 0)
      return this.#convertRows(node, after, place);

    const printed = printValue(after, place, style);
    if (node.form !== "block") return printed;
    const left = splitLines(this.#gaps(node, new Set()).last).filter((line) => line.includes("#"));
    return { head: printed.head, below: joinLines([printed.below ?? "", ...left]) };
  }

  /** Converts a map of rows to a list, or the reverse. Comments move to the row of the same name. */
  #convertRows(node: YamlNode, after: Json, place: YamlPosition): Printed {
    const { style } = this;
    const column = columnBelow(place, after, style);
    const entries = yamlEntriesOf(after);
    const names = new Set(entries.map(rowNameOf));
    const comments = new Map<string | undefined, string>();
    for (const [at, comment] of [...this.syntax.comments].sort(([a], [b]) => a - b)) {
      if (at < node.start || at >= node.end) continue;
      const member = node.members.find(({ end }) => at < end);
      const name = member && rowNameOf([member.key && asText(member.key.value), member.node.value]);
      const owner = name !== undefined && names.has(name) ? name : undefined;
      comments.set(owner, (comments.get(owner) ?? "") + spaces(column) + comment + style.newline);
    }
    const take = (name: string | undefined): string => {
      const lines = comments.get(name) ?? "";
      comments.delete(name);
      return lines;
    };
    const rows = entries.flatMap((entry) => [take(rowNameOf(entry)), printMember(entry, column, style)]);
    return { head: "", below: joinLines([take(undefined), ...rows]) };
  }
}
