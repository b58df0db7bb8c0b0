// gRPC server reflection: asks a server for the descriptors of its services.
import protobuf from "protobufjs";
import { PerseusError } from "../../base/errors";
import { cutShort } from "../../base/text";
import { call, type GrpcServer, type MessageWriter } from "./call";
import { CODE, type GrpcStatus, statusName } from "./status";

const VERSIONS = ["v1", "v1alpha"];
const MAX_REQUESTS = 5000;
const MAX_BYTES = 64 * 1024 * 1024;
const REMEDY = 'Name a .proto file in a note, as "// @schema shop.proto"';

/** Only the fields that we use, which both versions share. `File` is a subset of FileDescriptorProto. */
const MESSAGES = protobuf.parse(`
  syntax = "proto2";
  message Request {
    optional string file_by_filename = 3;
    optional string file_containing_symbol = 4;
    optional string list_services = 7;
  }
  message Response { optional Files files = 4; optional Services list = 6; }
  message Files { repeated bytes descriptors = 1; }
  message Services { repeated Service services = 1; }
  message Service { optional string name = 1; }
  message File { optional string name = 1; repeated string dependencies = 3; }
`).root;

type Request = { fileByFilename: string } | { fileContainingSymbol: string } | { listServices: string };

interface Response {
  files: { descriptors: Uint8Array[] } | null;
  list: { services: { name: string }[] } | null;
}

interface ReflectionResult {
  /** Full names. Filled only if no service was requested, or the requested one is unknown. */
  services: string[];
  /** Each is a FileDescriptorProto. Empty if the service is unknown. */
  descriptors: Buffer[];
}

/** The server answered reflection with an error status. */
export class ReflectionRefused extends PerseusError {
  constructor(
    host: string,
    readonly status: GrpcStatus,
  ) {
    const { code, details } = status;
    const cause = `Reflection on ${host} ended with ${statusName(code)}${details && ` (${cutShort(details, 200)})`}.`;
    const wantsAuth = code === CODE.unauthenticated || code === CODE.permissionDenied;
    super(wantsAuth ? "auth" : "network", `${cause} ${REMEDY}${wantsAuth ? ", or check the auth" : ""}.`);
  }
}

function decode<T>(type: string, bytes: Uint8Array): T {
  return MESSAGES.lookupType(type).decode(bytes) as T;
}

function* requestsFor(service: string | undefined): Generator<Request, ReflectionResult, Response> {
  const files = new Map<string, Buffer>();
  const imported = new Set<string>();
  const keep = (response: Response): void => {
    for (const bytes of response.files?.descriptors ?? []) {
      const { name, dependencies } = decode<{ name: string; dependencies: string[] }>("File", bytes);
      files.set(name, Buffer.from(bytes));
      for (const dependency of dependencies) imported.add(dependency);
    }
  };
  if (service) keep(yield { fileContainingSymbol: service });
  const listed = files.size > 0 ? undefined : yield { listServices: "*" };
  const services = (listed?.list?.services ?? [])
    .map(({ name }) => name)
    .filter((name) => !name.startsWith("grpc.reflection."));
  if (!service) for (const name of services) keep(yield { fileContainingSymbol: name });
  // The set grows during the loop. A file that the server lacks is skipped: it may be a well-known type, or
  // only define options.
  for (const name of imported) if (!files.has(name)) keep(yield { fileByFilename: name });
  return { services, descriptors: [...files.values()] };
}

async function reflectWithVersion(
  server: GrpcServer,
  version: string,
  service?: string,
): Promise<ReflectionResult | GrpcStatus> {
  const failure = (what: string): PerseusError =>
    new PerseusError("network", `Reflection on ${new URL(server.origin).host} ${what}. ${REMEDY}.`);
  const requests = requestsFor(service);
  let result: ReflectionResult | undefined;
  let [requestCount, bytes] = [0, 0];
  const sendNext = (step: IteratorResult<Request, ReflectionResult>, writer: MessageWriter): void => {
    if (step.done) {
      result = step.value;
      writer.end();
    } else writer.write(Buffer.from(MESSAGES.lookupType("Request").encode(step.value).finish()));
  };
  const status = await call(server, `/grpc.reflection.${version}.ServerReflection/ServerReflectionInfo`, {
    onReady: (writer) => sendNext(requests.next(), writer),
    onMessage(message, writer) {
      bytes += message.length;
      if (++requestCount > MAX_REQUESTS || bytes > MAX_BYTES) throw failure("does not end");
      try {
        if (!result) sendNext(requests.next(decode("Response", message)), writer);
      } catch {
        throw failure("gave an answer that cannot be read");
      }
    },
  });
  if (!result && status.code === CODE.ok) throw failure("ended before it had answered");
  return result ?? status;
}

/** Fetches the descriptors of one service, or of all, with their imports. */
export async function reflect(server: GrpcServer, service?: string): Promise<ReflectionResult> {
  const { host } = new URL(server.origin);
  for (const version of VERSIONS) {
    const outcome = await reflectWithVersion(server, version, service);
    if ("descriptors" in outcome) return outcome;
    if (outcome.code !== CODE.unimplemented) throw new ReflectionRefused(host, outcome);
  }
  throw new PerseusError(
    "request",
    `${host} offers no gRPC reflection. ${REMEDY}, or turn reflection on in the server.`,
  );
}
