import { installPackages } from "./lib/setup.mjs";

installPackages("all");
