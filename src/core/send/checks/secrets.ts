// Recognizes credentials among the values that captures and asserts find.

import { plainText } from "../../base/json/print";
import type { Json } from "../../base/json/value";
import { credentialsIn, isCredentialName, isCredentialValue } from "../../request/chain/credentials";
import type { Subject } from "../../request/checks/subject";

/** As in a reference to another request's response, only the last name of a path counts. */
function lastNameOf(subject: Subject): string {
  if (subject.type === "json") return subject.path.findLast((step) => typeof step === "string") ?? "";
  return "name" in subject ? subject.name : "";
}

/** The value itself if its subject or `variable` has a credential's name, and the credentials inside it. */
export function credentialsFound(subject: Subject, value: Json, variable = ""): string[] {
  if (subject.isLength || subject.type === "status" || subject.type === "time") return [];
  const text = plainText(value);
  const isNamed = isCredentialName(variable) || isCredentialName(lastNameOf(subject));
  if (isNamed && isCredentialValue(text)) return [text];
  return /["<]|eyJ/.test(text) ? credentialsIn({ headers: [], body: text }) : [];
}
