// A file that holds one request, as a buffer shows it.
import { basename } from "node:path";
import { readAsBufferText } from "../../base/files/text-file";
import { fingerprint } from "../../base/text";
import { withMultipartLineEnds } from "../../request/model/line-ends";
import { parseStrictly } from "../../request/text/parse";
import { collectionFrom, type StoredRequest, TreeNode } from "../../request/tree/node";
import type { Format } from "../contract/format";

class RequestFile extends TreeNode {
  constructor(
    root: TreeNode,
    private readonly text: string,
  ) {
    super("request", root.name, root);
    this.lines = { start: 0, first: 0, end: Infinity };
  }

  override read(): StoredRequest {
    return { request: withMultipartLineEnds(parseStrictly(this.text).request), inactiveBodies: [] };
  }

  override content(): string {
    return this.text;
  }
}

const owns = (path: string): boolean => /\.perseus$/i.test(path) && basename(path) !== ".perseus";

export const perseusFormat: Format = {
  title: "request file",
  owns,
  holdsOneRequest: true,
  discover: (files) => files.filter(owns),
  read(path, gate, given) {
    if (given === undefined) gate.warnOfGuessedEncoding(path);
    const text = given ?? readAsBufferText(path);
    const root = new TreeNode("collection", basename(path));
    new RequestFile(root, text);
    return collectionFrom(path, fingerprint(text), root);
  },
  opensAs: "file",
};
