// Postman's v1 format. It is converted to v2.1 as newman does, and never written.
import { readJsonFile } from "../../base/json/file";
import type { Format } from "../contract/format";
import { findVersion1, isVersion1 } from "./discover";
import { upgradeCollection } from "./upgrade";

export const postmanV1Format: Format = {
  title: "Postman v1 collection",
  owns: isVersion1,
  discover: findVersion1,
  read(path, gate) {
    const file = readJsonFile(path);
    gate.warn(file.encoding.guessWarning);
    return upgradeCollection(file);
  },
  opensAs: "scratch",
};
