// What the editor or the command line provides to a send: its state, and its callbacks.
import type { Options } from "../../base/options";
import type { Request } from "../../request/model/request";
import type { ProtoSchema } from "../../request/proto/schema";
import type { Job } from "../../request/tree/job";
import type { Scopes, VariableChange } from "../../request/variables/scopes";
import type { AuthContext } from "../../wire/auth/authenticator";
import type { CookieStore } from "../../wire/cookies/jar";
import type { ResponseHead } from "../../wire/http/message";
import type { ContractReport, Exchange, SentRequest } from "./exchange";
import type { OutboundMessage, Transcript, TranscriptMessage } from "./transcript";

/** An open WebSocket on which the user can send more messages. */
export interface LiveConnection {
  /** The job as written, before any script ran. */
  job: Job;
  /** The variables at the time that the connection opened. */
  session: Pick<Session, "scopes" | "environmentName">;
  /** `secrets` are those used in the messages. Throws if the connection has closed. */
  feed(messages: OutboundMessage[], secrets: readonly string[]): void;
}

/** Receives the progress of a send. */
export interface SendObserver {
  onUpload?(sent: number, total: number): void;
  onHead?(head: ResponseHead): void;
  /** `shown` is the part of the new bytes that falls within the preview. */
  onBody?(shown: Buffer, received: number, isPastPreview: boolean): void;
  /** A WebSocket or gRPC call has begun. The transcript keeps growing, and its messages are not masked. */
  onTranscript?(transcript: Transcript, notices: string[]): void;
  /** Secrets are masked in sent messages only. */
  onMessage?(message: TranscriptMessage): void;
  /** If present, the socket stays open until it is cancelled, so that the user can send more messages. */
  onSocket?(socket: LiveConnection): void;
  /** Ends a WebSocket or a stream of replies as a success, so that its test scripts still run. */
  closing?: AbortSignal;
}

/** Compares responses with their schemas. `request` is the job's request as it was sent. */
export interface ResponseCheck {
  /** If set, the send waits for the check, and a mismatch fails it. */
  failsOnMismatch?: boolean;
  check(
    job: Job,
    request: Request,
    response: NonNullable<Exchange["response"]>,
  ): ContractReport | undefined | Promise<ContractReport | undefined>;
}

/** Where the scripts of one task (a collection or an iteration) of a parallel run execute. */
interface ScriptSlot {
  /** The key of a script process, which serves one task after another. */
  sandbox: object;
  taskId: number;
}

/** The state that outlives a request. The editor keeps it on disk, the command line in memory. */
export interface Session extends Pick<AuthContext, "tokens" | "openBrowser" | "showDeviceCode"> {
  options: Options;
  scopes: Scopes;
  environmentName?: string;
  cookies: CookieStore;
  scriptSlot?: ScriptSlot;
  spoolFolder(): string;
  /** Gives undefined if the user declines. Absent if there is no user to ask. */
  askText?(prompt: string, isHidden: boolean): Promise<string | undefined>;
  /** Calls the user's function for a variable that has `luaFunctionName`. */
  provideVariable?(name: string): Promise<string>;
  /** Lets the user's function change a request that is resolved, but not signed yet. */
  editRequest?(request: SentRequest): Promise<SentRequest>;
  /** Set if a report shows the responses to `pm.sendRequest`. */
  keepsScriptResponseBodies?: boolean;
  /** The `.proto` file that a gRPC request names with `@schema`, if any. */
  protoFor?(job: Job): Promise<ProtoSchema | undefined>;
  checkResponse?: ResponseCheck;
  onVariablesChanged?(changes: VariableChange[]): void;
  /** If present, collects the origin of each request that got a response. */
  answeredOrigins?: Set<string>;
}
