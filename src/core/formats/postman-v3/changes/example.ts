import type { Example } from "../../../request/tree/node";
import { isOverHttp } from "../fields/kind";
import { unsupportedError } from "../fields/limits";
import { orderOf } from "../tree/file";
import type { V3Node } from "../tree/node";
import { folderForKind, resourceFilesOf } from "../tree/resources";
import { FileNames } from "./names";
import { exampleFile, withExamples } from "./new-item";
import { orderAfter } from "./orders";
import { editableValueOf, type Plan } from "./plan";
import { withOrder } from "./position";

/** The new example goes last, so existing examples without an order get one first. */
export function addExample(plan: Plan, node: V3Node, example: Example): void {
  const value = editableValueOf(node);
  if (!isOverHttp(value))
    throw unsupportedError("a transcript as an example", "Write the response to a file.");
  let last: string | undefined;
  for (const file of resourceFilesOf(node.file, plan.collection.path, "example")) {
    const { yaml, readError } = file;
    const order = orderOf(file)?.toString();
    last = order ?? orderAfter(last);
    if (order === undefined && yaml && !readError) plan.edit(yaml, withOrder(file.value, last));
  }
  const names = FileNames.onDisk(folderForKind(node.file, "example"));
  plan.createYaml(...exampleFile(names, example, orderAfter(last)));
  if (!value.examples) plan.write(node, withExamples(value, node.path));
}
