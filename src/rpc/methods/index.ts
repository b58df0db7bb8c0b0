import type { Method } from "../protocol/server";
import { checkMethods } from "./checks";
import { documentMethods } from "./documents";
import { editingMethods } from "./editing";
import { explorerMethods } from "./explorer";
import { fixMethods } from "./fixes";
import { interchangeMethods } from "./interchange";
import { languageMethods } from "./language";
import { noteMethods } from "./notes";
import { projectMethods } from "./project";
import { requestBlockMethods } from "./request-blocks";
import { responseMethods } from "./responses";
import { runMethods } from "./run";
import { schemaMethods } from "./schema";
import { sendMethods } from "./send";
import { setupMethods } from "./setup";

export const methods: Record<string, Method> = {
  ...checkMethods,
  ...documentMethods,
  ...editingMethods,
  ...explorerMethods,
  ...fixMethods,
  ...interchangeMethods,
  ...languageMethods,
  ...noteMethods,
  ...requestBlockMethods,
  ...projectMethods,
  ...responseMethods,
  ...runMethods,
  ...schemaMethods,
  ...sendMethods,
  ...setupMethods,
};
