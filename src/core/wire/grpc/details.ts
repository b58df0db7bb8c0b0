// Decodes the trailer `grpc-status-details-bin`: a google.rpc.Status that holds messages of any type.

import { createRegistry } from "@bufbuild/protobuf";
import { lazy } from "../../base/lazy";
import { decodeMessage } from "../../request/proto/decode";
import { loadProtoFile } from "../../request/proto/load";
import type { ProtoSchema } from "../../request/proto/schema";

export const DETAILS_TRAILER = "grpc-status-details-bin";

/**
 * gRPC's standard error model, which few schemas import. `Packed` and `Opaque` are Status and Any with their
 * contents left as bytes.
 */
const ERROR_MODEL = `
  syntax = "proto3";
  package google.rpc;
  import "google/protobuf/duration.proto";
  message Packed { repeated bytes details = 3; }
  message Opaque { string type_url = 1 [json_name = "@type"]; bytes value = 2; }
  message ErrorInfo { string reason = 1; string domain = 2; map<string, string> metadata = 3; }
  message RetryInfo { google.protobuf.Duration retry_delay = 1; }
  message DebugInfo { repeated string stack_entries = 1; string detail = 2; }
  message QuotaFailure {
    message Violation {
      string subject = 1; string description = 2; string api_service = 3; string quota_metric = 4;
      string quota_id = 5; map<string, string> quota_dimensions = 6; int64 quota_value = 7;
      optional int64 future_quota_value = 8;
    }
    repeated Violation violations = 1;
  }
  message PreconditionFailure {
    message Violation { string type = 1; string subject = 2; string description = 3; }
    repeated Violation violations = 1;
  }
  message BadRequest {
    message FieldViolation {
      string field = 1; string description = 2; string reason = 3; LocalizedMessage localized_message = 4;
    }
    repeated FieldViolation field_violations = 1;
  }
  message RequestInfo { string request_id = 1; string serving_data = 2; }
  message ResourceInfo { string resource_type = 1; string resource_name = 2; string owner = 3; string description = 4; }
  message Help {
    message Link { string description = 1; string url = 2; }
    repeated Link links = 1;
  }
  message LocalizedMessage { string locale = 1; string message = 2; }
`;

const errorModel = lazy(() => loadProtoFile("error-model.proto", { open: () => ERROR_MODEL }));

/** Each detail as JSON, with its bytes in "value" if it cannot be decoded. Undefined for an invalid trailer. */
export function decodeErrorDetails(trailer: string, schema: ProtoSchema): string[] | undefined {
  const registry = createRegistry(errorModel().registry, schema.registry);
  const decode = (name: string, base64: string): string | undefined => {
    const desc = registry.getMessage(name);
    try {
      return desc && decodeMessage({ desc, registry }, Buffer.from(base64, "base64"));
    } catch {
      return undefined;
    }
  };
  const details: string[] | undefined = JSON.parse(decode("google.rpc.Packed", trailer) ?? "{}").details;
  return details?.map(
    (each) =>
      decode("google.protobuf.Any", each) ?? decode("google.rpc.Opaque", each) ?? JSON.stringify(each),
  );
}
