// Builds a syntax tree with the offsets of all parts of a YAML text. The parser's events locate the scalars,
// and the punctuation and comments are scanned between them.
import type { Event, MappingEvent, ScalarEvent, SequenceEvent } from "js-yaml";
import type { Span } from "../json/scan";
import type { Json } from "../json/value";
import { hasMemberAt, readEvents, yaml } from "./events";
import { lineEnd, lineStart, type TrailingScalar } from "./lines";
import { isMergeKey, valueOfEvents } from "./parse";

/** The span excludes the anchor and tag. A block's span ends with a line end. */
export interface YamlNode extends Span {
  form: "plain" | "quoted" | "block text" | "alias" | "block" | "flow";
  value: Json;
  /** The name that it defines or, as an alias, uses. */
  anchor: string;
  tag?: Span;
  /** The end of its anchor and tag, or else of the preceding token. */
  propertiesEnd: number;
  /** Whether it is or holds an anchor or alias. */
  hasAnchorOrAlias: boolean;
  members: YamlMember[];
  /** In a block: the column of its keys or dashes. */
  column: number;
  /** The block scalar that it ends with. */
  trailingScalar?: TrailingScalar;
}

/** In a block, the span ends with a line end, and includes the comments below that are indented further. */
export interface YamlMember extends Span {
  /** The start of the comments directly above it, or else of its line. After a dash, it is `start`. */
  commentsStart: number;
  key?: YamlNode;
  isMerge: boolean;
  /** The offset after its colon or dash. Undefined for a key without a colon. */
  afterIndicator?: number;
  node: YamlNode;
}

export interface Syntax {
  /** Ends with a line end. */
  text: string;
  root: YamlNode;
  /** By offset. */
  comments: Map<number, string>;
}

const BLANKS = /[ \t\r\n]*/y;
const COMMENT = /#[^\r\n]*/y;
const COMMENT_LINE = /([ \t]*)#/y;
const BLOCK_HEADER = /[|>][-+\d]*[ \t]*/y;

class Scanner {
  readonly comments = new Map<number, string>();
  readonly #values = new Map<Event, Json>();
  readonly #library = yaml();
  #next = 1;
  #at = 0;

  constructor(
    private readonly text: string,
    private readonly events: readonly Event[],
  ) {
    valueOfEvents(text, events, (event, value) => this.#values.set(event, value));
  }

  root(): YamlNode {
    while (this.text[this.#skip()] === "%") this.#at = lineEnd(this.text, this.#at);
    const [document] = this.events;
    if (document && "explicitStart" in document && document.explicitStart) this.#at += "---".length;
    this.#skip();
    const root = hasMemberAt(this.events, this.#next) ? this.#node(-1) : this.#empty();
    this.#skip();
    return root;
  }

  #match(pattern: RegExp, at: number): RegExpExecArray | null {
    pattern.lastIndex = at;
    return pattern.exec(this.text);
  }

  #comment(at: number): number {
    const [comment = ""] = this.#match(COMMENT, at) ?? [];
    if (comment) this.comments.set(at, comment);
    return at + comment.length;
  }

  /** Returns the offset of the next token, skipping blanks and comments. */
  #peek(): number {
    for (let at = this.#at; ; at = this.#comment(at)) {
      at += this.#match(BLANKS, at)?.[0].length ?? 0;
      if (this.text[at] !== "#") return at;
    }
  }

  #skip(): number {
    this.#at = this.#peek();
    return this.#at;
  }

  #take(sign: string): number | undefined {
    const at = this.#peek();
    if (this.text[at] !== sign) return undefined;
    this.#at = at + 1;
    return this.#at;
  }

  #empty(): YamlNode {
    const place = { propertiesEnd: this.#at, start: this.#at, end: this.#at, column: 0 };
    return { ...place, form: "plain", value: null, anchor: "", hasAnchorOrAlias: false, members: [] };
  }

  #node(parentColumn: number): YamlNode {
    const event = this.events[this.#next++] as Event;
    if ("tagEnd" in event) this.#at = Math.max(this.#at, event.tagEnd, event.anchorEnd);
    const node = this.#empty();
    node.value = this.#values.get(event) ?? null;
    if ("anchorStart" in event) node.anchor = this.text.slice(event.anchorStart, event.anchorEnd);
    if ("tagEnd" in event && event.tagEnd >= 0) node.tag = { start: event.tagStart, end: event.tagEnd };

    if ("valueStart" in event) this.#scalar(node, event, parentColumn);
    else if ("start" in event) {
      if (event.style === this.#library.COLLECTION_STYLE.FLOW) this.#flow(node, event);
      else this.#block(node, event, parentColumn < 0);
      this.#next += 1;
    } else if ("anchorEnd" in event) {
      Object.assign(node, { form: "alias", start: this.#skip(), end: event.anchorEnd });
    }
    this.#at = node.end;
    node.hasAnchorOrAlias =
      node.anchor !== "" || node.members.some((m) => m.node.hasAnchorOrAlias || m.key?.hasAnchorOrAlias);
    return node;
  }

  #scalar(node: YamlNode, event: ScalarEvent, parentColumn: number): void {
    const { SCALAR_STYLE, CHOMPING_MODE } = this.#library;
    if (event.valueStart < 0) return;
    node.start = this.#skip();
    node.end = event.valueEnd;
    if (event.style === SCALAR_STYLE.PLAIN) return;
    const header = this.#match(BLOCK_HEADER, node.start);
    node.form = header ? "block text" : "quoted";
    if (!header) {
      node.end += 1;
      return;
    }
    this.#comment(node.start + header[0].length);
    const keepsEmptyLines = event.chomping === CHOMPING_MODE.KEEP;
    node.trailingScalar = { indent: Math.max(event.indent, parentColumn + 1), keepsEmptyLines };
    // Trailing empty lines that the value does not keep are only spacing.
    while (!keepsEmptyLines && node.end > event.valueStart) {
      const start = this.#lineAbove(node.end);
      const blanks = /^( *)[\r\n]/.exec(this.text.slice(start, node.end))?.[1];
      if (blanks === undefined || blanks.length > node.trailingScalar.indent) break;
      node.end = start;
    }
  }

  #lineAbove(start: number): number {
    return lineStart(this.text, start - (this.text.endsWith("\r\n", start) ? 2 : 1));
  }

  #member(isPair: boolean, column: number, isFlow: boolean): YamlMember {
    const start = this.#skip();
    const isMerge = isPair && isMergeKey(this.text, this.events[this.#next] as Event);
    const isExplicit = isPair && /^\?\s/.test(this.text.slice(start, start + 2));
    if (isExplicit) this.#at += 1;
    const key = isPair ? this.#node(column) : undefined;
    const afterIndicator = isPair ? this.#take(":") : isFlow ? start : this.#take("-");
    const node = this.#node(column);
    return { commentsStart: start, start, end: node.end, key, isMerge, afterIndicator, node };
  }

  #flow(node: YamlNode, event: MappingEvent | SequenceEvent): void {
    const isMap = event.type === this.#library.EVENT_ID.MAPPING;
    node.form = "flow";
    node.start = this.#skip();
    // In a list, one pair may stand without braces.
    const isBracketed = this.#take(isMap ? "{" : "[") !== undefined;
    while (hasMemberAt(this.events, this.#next)) {
      node.members.push(this.#member(isMap, 0, true));
      if (isBracketed) this.#take(",");
    }
    node.end = isBracketed ? this.#skip() + 1 : this.#at;
  }

  #block(node: YamlNode, event: MappingEvent | SequenceEvent, isRoot: boolean): void {
    const { text } = this;
    node.form = "block";
    const first = this.#skip();
    node.column = first - lineStart(text, first);
    // The comments at the top of a file are about the file.
    let previousEnd = isRoot ? first - node.column : Math.min(lineEnd(text, node.propertiesEnd), first);
    while (hasMemberAt(this.events, this.#next)) {
      const member = this.#member(event.type === this.#library.EVENT_ID.MAPPING, node.column, false);
      member.commentsStart = Math.max(member.start - node.column, previousEnd);
      while (
        member.commentsStart > previousEnd &&
        this.#match(COMMENT_LINE, this.#lineAbove(member.commentsStart))
      )
        member.commentsStart = this.#lineAbove(member.commentsStart);
      if (lineStart(text, member.end) !== member.end) member.end = lineEnd(text, member.end);
      while ((this.#match(COMMENT_LINE, member.end)?.[1]?.length ?? 0) > node.column)
        member.end = lineEnd(text, member.end);
      node.members.push(member);
      // Records the comments before the next token.
      this.#peek();
      previousEnd = this.#at = member.end;
      node.trailingScalar = member.end === member.node.end ? member.node.trailingScalar : undefined;
    }
    node.start = node.members[0]?.commentsStart ?? first;
    node.end = previousEnd;
  }
}

/** `text` must end with a line end. */
export function parseSyntax(text: string, path: string): Syntax {
  return readEvents(text, path, (events) => {
    const scanner = new Scanner(text, events);
    return { text, root: scanner.root(), comments: scanner.comments };
  });
}
