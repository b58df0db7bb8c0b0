import { basename, join } from "node:path";
import * as z from "zod/mini";
import { pathIdentity } from "../base/files/identity";
import { fingerprint } from "../base/text";
import { bodySchema } from "../request/bodies/kinds";
import { CommandOutputs } from "../request/variables/commands";
import { KnownSecrets } from "../request/variables/known-secrets";
import type { Variable } from "../request/variables/scopes";
import type { Session } from "../send/exchange/session";
import { CookieStore } from "../wire/cookies/jar";
import { CapturedValues } from "./captured";
import { sharedCookieStorage } from "./cookie-storage";
import { FetchedSchemas } from "./fetched-schemas";
import { FoldStore } from "./folds";
import { History } from "./history";
import { StoredRecordings } from "./recordings";
import { KnownServers } from "./servers";
import { StateFile } from "./state-file";
import { TrustStore } from "./trust";

const preferencesSchema = z.object({
  environment: z.optional(z.object({ path: z.string(), name: z.optional(z.string()) })),
});
/** A request file cannot store inactive bodies, so they are kept in `shelves` by its path. */
const inactiveBodiesSchema = z.object({ shelves: z.record(z.string(), z.array(bodySchema)) });
const cookiesSchema = z.object({ cookies: z.array(z.unknown()) });
const tokenSchema = z.object({
  accessToken: z.string(),
  refreshToken: z.optional(z.string()),
  idToken: z.optional(z.string()),
  expiresAt: z.optional(z.number()),
});
const tokensSchema = z.object({ tokens: z.record(z.string(), z.optional(tokenSchema)) });

/** Everything that Perseus remembers about one project, kept outside it. */
export class ProjectState {
  readonly preferences;
  readonly inactiveBodies;
  readonly folds: FoldStore;
  readonly history: History;
  readonly captured: CapturedValues;
  /** The last exchange of each named request, for other requests to refer to. */
  readonly recordings: StoredRecordings;
  /** These two are in memory only. */
  readonly secrets = new KnownSecrets();
  readonly commandOutputs = new CommandOutputs();
  /** The credentials that the user entered at a send, by environment and name. In memory only. */
  readonly enteredCredentials = new Map<string, Map<string, Variable>>();
  readonly trust: TrustStore;
  readonly schemas: FetchedSchemas;
  readonly servers: KnownServers;
  readonly cookies: CookieStore;
  readonly tokens: Session["tokens"] & { reset(): void };

  constructor(
    stateFolder: string,
    readonly root: string,
  ) {
    const name = `${basename(root)
      .replace(/[^\w-]/g, "_")
      .slice(0, 40)}-${fingerprint(root).slice(0, 12)}`;
    const path = (file: string): string => join(stateFolder, "projects", name, file);
    this.preferences = new StateFile(path("preferences.json"), preferencesSchema, {});
    this.inactiveBodies = new StateFile(path("shelves.json"), inactiveBodiesSchema, { shelves: {} });
    this.folds = new FoldStore(path("folds.json"));
    this.history = new History(path("history"));
    this.captured = new CapturedValues(path("values.json"));
    this.recordings = new StoredRecordings(path("responses"));
    this.trust = new TrustStore(path("trust.json"));
    this.schemas = new FetchedSchemas(path("schemas"));
    this.servers = new KnownServers(path("servers.json"), this.schemas);

    const jar = new StateFile(path("cookies.json"), cookiesSchema, { cookies: [] });
    this.cookies = new CookieStore(sharedCookieStorage(jar));

    const store = new StateFile(path("tokens.json"), tokensSchema, { tokens: {} });
    this.tokens = {
      get: (key) => store.read().tokens[key],
      set: (key, token) => store.update(({ tokens }) => ({ tokens: { ...tokens, [key]: token } })),
      reset: () => store.reset(),
    };
  }

  /** The environment that the user selected. An earlier release stored its path as it was typed. */
  chosenEnvironment(): z.infer<typeof preferencesSchema>["environment"] {
    const chosen = this.preferences.read().environment;
    return chosen && { ...chosen, path: pathIdentity(chosen.path, this.root) };
  }
}
