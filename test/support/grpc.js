import { join } from "node:path";
import * as grpc from "@grpc/grpc-js";
import protobuf from "protobufjs";
import descriptor from "protobufjs/ext/descriptor/index.js";
import { onTestFinished } from "vitest";
import { tempFolder } from "./files";

export const PROTO_FILES = {
  "item.proto": `syntax = "proto3"; package shop;
    message Item { int64 item_id = 1; string name = 2; }`,
  "shop.proto": `syntax = "proto3"; package shop; import "item.proto";
    service Store {
      rpc Find(Item) returns (Item);
      rpc List(Item) returns (stream Item);
      rpc Add(stream Item) returns (Item);
      rpc Chat(stream Item) returns (stream Item);
    }`,
};

const STREAMS = { Find: [false, false], List: [false, true], Add: [true, false], Chat: [true, true] };

/** What protoc makes of PROTO_FILES. */
const DESCRIPTORS = {
  "item.proto": {
    messageType: [
      {
        name: "Item",
        field: [
          { name: "item_id", jsonName: "itemId", number: 1, label: 1, type: 3 },
          { name: "name", jsonName: "name", number: 2, label: 1, type: 9 },
        ],
      },
    ],
  },
  "shop.proto": {
    dependency: ["item.proto"],
    service: [
      {
        name: "Store",
        method: Object.entries(STREAMS).map(([name, [clientStreaming, serverStreaming]]) => ({
          name,
          inputType: ".shop.Item",
          outputType: ".shop.Item",
          clientStreaming,
          serverStreaming,
        })),
      },
    ],
  },
};

const REFLECTION = protobuf.parse(`syntax = "proto3";
  message Request { oneof ask { string file = 3; string symbol = 4; string list = 7; } }
  message Response { Files files = 4; List list = 6; Error error = 7; }
  message Files { repeated bytes file = 1; }
  message List { repeated Service service = 1; }
  message Service { string name = 1; }
  message Error { int32 code = 1; string message = 2; }`).root;

function methodOf(path, [requestStream, responseStream], input, output) {
  return {
    path,
    requestStream,
    responseStream,
    requestDeserialize: (bytes) => input.toObject(input.decode(bytes), { longs: String }),
    responseSerialize: (value) =>
      Buffer.isBuffer(value) ? value : Buffer.from(output.encode(output.fromObject(value)).finish()),
  };
}

/** Gives one file at a time, so that a client has to ask for its imports. */
function answer({ file, symbol, list }) {
  if (list !== undefined)
    return { list: { service: [{ name: "shop.Store" }, { name: "grpc.reflection.v1.ServerReflection" }] } };
  const name = symbol === "shop.Store" ? "shop.proto" : file;
  if (!DESCRIPTORS[name]) return { error: { code: 5, message: "not found" } };
  const proto = { name, package: "shop", syntax: "proto3", ...DESCRIPTORS[name] };
  return { files: { file: [descriptor.FileDescriptorProto.encode(proto).finish()] } };
}

/** A server of shop.Store. `reflection` is the version that it offers; `admits` guards that by its metadata. */
export async function startGrpc(handlers, { reflection = "v1", admits, credentials, options } = {}) {
  const proto = join(tempFolder(PROTO_FILES), "shop.proto");
  const Item = protobuf.loadSync(proto).lookupType("shop.Item");
  const server = new grpc.Server(options);
  const calls = [];
  for (const [name, handler] of Object.entries(handlers)) {
    const record = (call, reply) => {
      calls.push(call);
      handler(call, reply);
    };
    server.addService(
      { [name]: methodOf(`/shop.Store/${name}`, STREAMS[name], Item, Item) },
      { [name]: record },
    );
  }
  if (reflection) {
    const path = `/grpc.reflection.${reflection}.ServerReflection/ServerReflectionInfo`;
    const types = ["Request", "Response"].map((name) => REFLECTION.lookupType(name));
    const info = (call) => {
      if (admits && !admits(call.metadata.getMap())) call.emit("error", { code: 16, details: "who are you" });
      else call.on("data", (request) => call.write(answer(request))).on("end", () => call.end());
    };
    server.addService({ info: methodOf(path, [true, true], ...types) }, { info });
  }
  const port = await new Promise((resolve, reject) =>
    server.bindAsync("127.0.0.1:0", credentials ?? grpc.ServerCredentials.createInsecure(), (error, bound) =>
      error ? reject(error) : resolve(bound),
    ),
  );
  onTestFinished(() => server.forceShutdown());
  return { server, port, calls, proto, store: `127.0.0.1:${port}/shop.Store` };
}
