// Decides which lines below a request's headers are its body. REST Client and Visual Studio leave out every
// line that starts with `#` or `//`. We send those that can only be content, and warn about the ambiguous ones.

import { mediaType } from "../../request/fields/media-type";
import {
  COMMENT,
  DEFINITION,
  directiveOf,
  FILE_LINE,
  isBlank,
  isComment,
  isContent,
  type Line,
} from "./blocks";

/** An inactive body stays in the file as comments: this line, then its own lines prefixed with `#|`. */
export const INACTIVE_HEADING = /^# Set aside, ([a-z ]+)(?:: (.*))?$/;

/** Types in which a leading `#` is content. */
const PROSE_TYPE = /^text\/(plain|markdown|csv)|yaml/;
/** Types in which a line that starts with `#` or `//` cannot be content. */
const STRICT_TYPE = /json|graphql|x-www-form-urlencoded/;
const SPACED_COMMENT = /^\s*(#+|\/\/)(\s|$)/;

const NOTICES = {
  comment: "this line is a comment, and is not sent. To send it, put its first character into a variable.",
  content: "this line is sent, though it looks like a comment. If it is one, move it above the request.",
  definition: "this line defines a variable, and is not sent. To send it, put its @ into a variable.",
  handler:
    "this line is read as a script or an output file, and is not sent. To send it, put its first character into a variable.",
  epilogue: "this line follows the closing boundary, and is not sent. Move it into a part.",
  response: "this is read as a pasted response, and is not sent. To send it, add a Content-Type.",
};

/** Selects the lines of one body, and keeps a record of its choices for the editor. */
export class BodyLineSelector {
  /** The numbers of the lines that look like comments, and are sent. */
  readonly commentLikeBodyLines = new Set<number>();
  readonly #notices = new Map<number, string>();

  notices(): string[] {
    return [...this.#notices].sort(([a], [b]) => a - b).map(([line, text]) => `Line ${line + 1}: ${text}`);
  }

  addNotice(line: number, kind: keyof typeof NOTICES): void {
    this.#notices.set(line, NOTICES[kind]);
  }

  /**
   * Returns the body's lines, without blank ones around them. `all` are the lines below the headers, and
   * `contentType` is undefined if it is neither given nor evident.
   */
  ofBody(all: readonly Line[], contentType: string | undefined): Line[] {
    const type = mediaType(contentType ?? "");
    const lastContent = all.findLastIndex(isContent);
    const end = endOfBody(all, lastContent);
    const own = all.slice(0, end);
    const isProse = PROSE_TYPE.test(type);
    const isAmbiguous = !STRICT_TYPE.test(type) && (contentType !== undefined || lastContent !== -1);

    const lines = withoutBlankEnds(isProse ? own : all.slice(0, lastContent + 1));
    if (!isAmbiguous) return withoutBlankEnds(lines.filter((line) => !isComment(line)));
    this.#warnAboutGaps(lines);
    // `ofPart` selects the lines of each part.
    if (type.startsWith("multipart/"))
      return lines.slice(lines.findIndex((line) => !isComment(line) && !isBlank(line)));
    const next = all[end];
    if (next && DEFINITION.test(next.text) && lines.at(-1)?.number === next.number - 1)
      this.addNotice(next.number, "definition");
    if (!isProse) return withoutBlankEnds(this.#dropComments(own, () => true));

    // If the body is one file, the comments below it are not sent.
    const [only, other] = lines.filter((line) => !isBlank(line) && !isComment(line));
    if (only && !other && only === lines[0] && FILE_LINE.test(only.text)) return [only];
    // Comments at the end may be meant for the reader, or be an earlier body that is turned off.
    for (const { number } of lines.slice(lines.findLastIndex(isContent) + 1).filter(isComment))
      this.addNotice(number, "content");
    return this.#keepComments(lines);
  }

  /** Returns the content of a multipart body's part. */
  ofPart(all: readonly Line[], contentType: string, boundary: string): Line[] {
    const type = mediaType(contentType);
    // A commented boundary starts a part that is turned off.
    const off = all.findIndex(({ text }) => COMMENT.exec(text)?.[1]?.trim() === `--${boundary}`);
    const lines = all.filter((line, i) => off === -1 || i < off || !isComment(line));
    if (STRICT_TYPE.test(type) || lines.some(({ text }) => FILE_LINE.test(text)))
      return lines.filter((line) => !isComment(line));
    // If the only line of a field looks like a comment, such as `#00aa55`, it is the value.
    if (PROSE_TYPE.test(type) || lines.filter((line) => !isBlank(line)).length === 1)
      return this.#keepComments(lines);
    const content = this.#dropComments(lines, ({ text }) => SPACED_COMMENT.test(text));
    for (const { number } of content.filter(isComment)) this.addNotice(number, "content");
    return this.#keepComments(content);
  }

  #keepComments(lines: Line[]): Line[] {
    for (const { number } of lines.filter(isComment)) this.commentLikeBodyLines.add(number);
    return lines;
  }

  #dropComments(lines: readonly Line[], isLeftOut: (comment: Line) => boolean): Line[] {
    const comments = new Set(lines.filter((line) => isComment(line) && isLeftOut(line)));
    for (const { number } of comments) this.addNotice(number, "comment");
    return lines.filter((line) => !comments.has(line));
  }

  /** A handler belongs below the body, so one among its lines may be text, such as Markdown's `>> quote`. */
  #warnAboutGaps(lines: readonly Line[]): void {
    for (const [i, { number }] of lines.entries()) {
      const following = lines[i + 1];
      if (following && following.number > number + 1) this.addNotice(number + 1, "handler");
    }
  }
}

/** Below the last content, a definition, a directive, an inactive body or a handler ends the body. */
function endOfBody(all: readonly Line[], lastContent: number): number {
  const end = all.findIndex(
    (line, i) =>
      i > lastContent &&
      (DEFINITION.test(line.text) ||
        INACTIVE_HEADING.test(line.text) ||
        directiveOf(line) !== undefined ||
        line.number > (all[i - 1] ?? line).number + 1),
  );
  return end === -1 ? all.length : end;
}

/** REST Client and JetBrains leave out the blank lines that set a body apart. */
function withoutBlankEnds(lines: Line[]): Line[] {
  const isText = (line: Line): boolean => !isBlank(line);
  return lines.slice(lines.findIndex(isText), lines.findLastIndex(isText) + 1);
}
