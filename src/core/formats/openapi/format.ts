// OpenAPI 2.0 to 3.2: read as a collection of example requests, and never written.

import { dirname } from "node:path";
import { canonicalPath } from "../../base/files/windows-path";
import { preloadStructured } from "../../base/structured/file";
import { parseServerPath } from "../../request/tree/server-path";
import type { Format } from "../contract/format";
import { findDescriptions, ownsPath } from "./discover";
import { readDescription, readServerDescription } from "./read";

export const openApiFormat: Format = {
  title: "Swagger or OpenAPI description",
  owns: ownsPath,
  generatesRequests: true,
  discover: findDescriptions,
  read: readDescription,
  prepare: (path) => preloadStructured(canonicalPath(path)),
  opensAs: "scratch",
};

/** The description of a running server, which is read from its fetched copy. */
export const serverFormat: Format = {
  title: "server's description",
  owns: (path) => parseServerPath(path) !== undefined,
  generatesRequests: true,
  discover: () => [],
  read: readServerDescription,
  baseFolders: (path) => [parseServerPath(path)?.root ?? dirname(path)],
  opensAs: "scratch",
};
