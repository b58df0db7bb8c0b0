import { optionsSchema } from "../../core/common/options";
import { VERSION } from "../../core/common/version";
import { type Method, method } from "../server";
import { documentMethods } from "./documents";
import { editingMethods } from "./editing";
import { explorerMethods } from "./explorer";
import { interchangeMethods } from "./interchange";
import { projectMethods } from "./project";
import { responseMethods } from "./responses";
import { runMethods } from "./run";
import { sendMethods } from "./send";

export const methods: Record<string, Method> = {
  configure: method({ options: optionsSchema }, ({ options }, { workspace }) => {
    workspace.options = options;
    return { version: VERSION, node: process.versions.node };
  }),
  ...documentMethods,
  ...editingMethods,
  ...explorerMethods,
  ...interchangeMethods,
  ...projectMethods,
  ...responseMethods,
  ...runMethods,
  ...sendMethods,
};
