// Evaluates a request's captures and asserts, and records each as a test.

import { isAscii } from "node:buffer";
import { messageOf, PerseusError } from "../../base/errors";
import { compactJson } from "../../base/json/print";
import type { Json } from "../../base/json/value";
import { MASK, prefixMaskerFor } from "../../base/mask";
import { VARIABLE } from "../../base/variable-syntax";
import type { Assertion } from "../../request/checks/assertion";
import { capturedValue, verdictOf } from "../../request/checks/evaluate";
import { ResponseReader } from "../../request/checks/response";
import {
  CHECK_SECTIONS,
  type CheckSection,
  checkText,
  hasChecks,
  parseCheck,
  testNameOf,
} from "../../request/checks/rows";
import type { Subject } from "../../request/checks/subject";
import { LineError } from "../../request/fields/quoting";
import type { Row } from "../../request/fields/rows";
import type { NodeChecks, Script } from "../../request/tree/inheritance";
import type { Job } from "../../request/tree/job";
import { lookUp, type VariableChange } from "../../request/variables/scopes";
import { applyChange, distinctiveSecretsIn } from "../../request/variables/secrets";
import { withSubstituter } from "../../request/variables/substitute";
import { contentTypeOf } from "../../wire/http/message";
import { MAX_SCRIPT_BODY_BYTES, readWhole } from "../../wire/response/body";
import { decodeBody, decoderFor } from "../../wire/response/text";
import type { Exchange, TestResult } from "../exchange/exchange";
import { responseWithContentType } from "../exchange/replies";
import type { Session } from "../exchange/session";
import { traceChecks } from "../exchange/trace";
import { credentialsFound } from "./secrets";

const SHOWN_LENGTH = 200;
/** Secrets are looked for in this much of a value's start, before it is cut to the length that is shown. */
const SEARCHED_LENGTH = 16 * 1024;

/** A row passed if it has no message. */
interface Outcome {
  actual?: string;
  message?: string;
}

export function responseReaderOf(exchange: Exchange): ResponseReader | undefined {
  const { response, failure, totalMs } = exchange;
  if (!response || failure) return undefined;
  const readBody = (): string => {
    const bytes = readWhole(response.body, MAX_SCRIPT_BODY_BYTES, "a capture or assert");
    const type = contentTypeOf(responseWithContentType(exchange)?.headers ?? []);
    // For a small response, setting up a decoder takes longer than evaluating all rows.
    if (isAscii(bytes) && !/charset=(?!"?utf-8)/i.test(type)) return bytes.toString("latin1");
    const decoder = decoderFor(type, bytes);
    return decoder ? decodeBody(decoder, bytes, true) : bytes.toString();
  };
  const { status, headers } = response;
  return new ResponseReader({ status, headers, time: Math.max(1, Math.round(totalMs)), readBody });
}

/** The rows of a collection, folder or request run just before its own test script, as they do in Postman. */
export class CheckRun {
  /** Outermost first. */
  readonly #pending: NodeChecks[];
  readonly #reader?: ResponseReader;

  constructor(
    { request, inheritance }: Job,
    private readonly session: Session,
    private readonly exchange: Exchange,
  ) {
    const inherited = inheritance.checks ?? [];
    this.#pending = hasChecks(request) ? [...inherited, { checks: request }] : [...inherited];
    this.#reader = responseReaderOf(exchange);
  }

  /** Evaluates the rows that come before `script`, or else all that remain. */
  async evaluateBefore(script?: Script): Promise<void> {
    const depth = script && script.ownerKind !== "request" ? script.ownerDepth : undefined;
    for (const next of this.#pending.filter((each) => (each.depth ?? Infinity) <= (depth ?? Infinity))) {
      this.#pending.shift();
      traceChecks(
        this.exchange,
        await this.#evaluateRows(next),
        script !== undefined && next.depth === depth,
      );
    }
  }

  async #evaluateRows({ checks, from }: NodeChecks): Promise<TestResult[]> {
    const tests: TestResult[] = [];
    const changes: VariableChange[] = [];
    for (const section of CHECK_SECTIONS) {
      for (const [index, row] of checks[section].entries()) {
        if (row.disabled) continue;
        const { actual, message } = await this.#evaluate(section, row, changes);
        tests.push({
          name: testNameOf(section, row),
          outcome: message ? "failed" : "passed",
          message,
          check: { section, index, text: checkText(section, row), inheritedFrom: from, actual },
        });
      }
    }
    if (changes.length > 0) this.session.onVariablesChanged?.(changes);
    return tests;
  }

  async #evaluate(section: CheckSection, row: Row, changes: VariableChange[]): Promise<Outcome> {
    const check = parseCheck(section, row);
    if (check instanceof LineError) return { message: check.message };
    if (!this.#reader) return { message: "No complete response came." };
    try {
      const value = this.#reader.valueOf(check.subject);
      if (value !== undefined)
        return "operator" in check
          ? await this.#assert(check, value)
          : this.#capture(row.key, check.subject, value, changes);
      if ("operator" in check && check.operator === "missing") return {};
      return { message: this.#reader.describeMissing(check.subject) };
    } catch (error) {
      return { message: messageOf(error) };
    }
  }

  #capture(key: string, subject: Subject, found: Json, changes: VariableChange[]): Outcome {
    const credentials = credentialsFound(subject, found, key);
    const value = capturedValue(found);
    const change = applyChange(this.session.scopes, {
      scope: "environment",
      key,
      value,
      secret: credentials.length > 0,
      isCaptured: true,
    });
    changes.push(change);
    const winner = lookUp(this.session.scopes, key);
    if (winner && !winner.isCaptured)
      this.exchange.notices.push(
        `{{${key}}} is captured, but its value from ${winner.origin} wins. Remove that, or capture under another name.`,
      );
    return { actual: change.secret ? MASK : this.#forDisplay(compactJson(found)) };
  }

  async #assert(assertion: Assertion, value: Json): Promise<Outcome> {
    const { subject, operand } = assertion;
    const json = compactJson(typeof value === "string" ? value.slice(0, SEARCHED_LENGTH) : value);
    const start = (typeof value === "string" ? value : json).slice(0, SEARCHED_LENGTH);
    const actual = this.#forDisplay(json, credentialsFound(subject, start));
    const text = operand.hasVariables ? await this.#fill(operand.text) : operand.text;
    const verdict = verdictOf(assertion, value, text);
    if (verdict === true) return { actual };
    const filled = operand.hasVariables ? `, and the right side is ${this.#forDisplay(text)}` : "";
    return { actual, message: `Got ${actual}${filled}.${verdict ? ` ${verdict}` : ""}` };
  }

  /** An undefined variable fails the row, since `!=` would otherwise pass on its name. */
  #fill(text: string): Promise<string> {
    return withSubstituter(this.session.scopes, (substituter) => {
      const unknown = text.match(VARIABLE)?.find((typed) => substituter.expand(typed) === typed);
      if (unknown)
        throw new PerseusError("variable", `${unknown} is not defined. Define it, or capture it first.`);
      const filled = substituter.expand(text);
      this.exchange.secrets.push(...substituter.secrets);
      return filled;
    });
  }

  /** Text that is shown whole has the known secrets masked later, with the rest of the exchange. */
  #forDisplay(text: string, credentials: string[] = []): string {
    if (text.length <= SHOWN_LENGTH && credentials.length === 0) return text;
    const secrets = [...credentials, ...this.exchange.secrets, ...distinctiveSecretsIn(this.session.scopes)];
    const masked = prefixMaskerFor(secrets)(text.slice(0, SEARCHED_LENGTH));
    const isCut = masked.length > SHOWN_LENGTH || text.length >= SEARCHED_LENGTH;
    return isCut ? `${masked.slice(0, SHOWN_LENGTH).toWellFormed()}…` : masked;
  }
}
