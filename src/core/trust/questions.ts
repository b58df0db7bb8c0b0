// The prompts shown before someone else's request may use a file, socket, process variable or command.

import { basename } from "node:path";
import { PerseusError } from "../base/errors";
import { type Access, describeAccess } from "../base/files/gate";
import { oneLine, plural } from "../base/text";
import { type Page, PageBuilder } from "../views/page";
import { isRedirectedBySymlink } from "./typed";

/** A page that the user can choose to read before answering. The question is then asked again. */
interface Review {
  label: string;
  title: string;
  page: Page;
}

/** Resolves with the index of the choice, or with nothing if the user declined to choose. */
export type Ask = (prompt: string, choices: string[], review?: Review) => Promise<number | undefined>;

/** Remembers the answers, so that a run asks each question only once. */
export function askingOnce(ask: Ask): Ask {
  const answers = new Map<string, ReturnType<Ask>>();
  return (prompt, ...rest) => {
    const answer = answers.get(prompt) ?? ask(prompt, ...rest);
    answers.set(prompt, answer);
    return answer;
  };
}

/** The wording of an access in the prompt, and in the error after a refusal. */
function wordsFor(root: string, access: Access, others: number): [wanted: string, refused: string] {
  const target = oneLine(access.target) + (others > 0 ? ` and ${plural(others, "more file")}` : "");
  const link =
    isRedirectedBySymlink(root, access) && access.asWritten
      ? `, which ${oneLine(access.asWritten)} links to`
      : "";
  switch (access.kind) {
    case "schema":
    case "script":
      return [`to read a ${access.kind} outside the project: ${target}`, `reading ${target}`];
    case "socket":
      return [`to connect to the socket ${target}`, `connecting to the socket ${target}`];
    case "write":
      return [`to save the response as ${target}${link}`, `writing ${target}`];
    case "overwrite":
      return [`to write the response over ${target}${link}`, `writing ${target}`];
    default:
      return [`to read and send ${describeAccess(access)}`, `reading ${describeAccess(access)}`];
  }
}

/** A longer command may not fit on the screen with its question. */
const LONG_COMMAND = 200;

async function askToRun(who: string, access: Access, ask: Ask): Promise<void> {
  // Nothing may hide a part of the command, or push it out of view.
  const text = access.target
    .replace(/[\p{C}\p{Zl}\p{Zp}]/gu, (each) => `<U+${each.codePointAt(0)?.toString(16).toUpperCase()}>`)
    .replace(/\s{9,}/g, ({ length }) => ` <${length} spaces> `);
  const { page } = new PageBuilder().text(text);
  const answer = await ask(
    `${who} wants to run a command. Allow it? $ ${text}`,
    ["Allow, and remember", "Do not run"],
    text.length > LONG_COMMAND
      ? { label: "Show it", title: "The command; q goes back to the question", page }
      : undefined,
  );
  if (answer !== 0)
    throw new PerseusError("cancelled", `Not sent: running ${describeAccess(access)} was not allowed.`);
}

/** Throws unless the user allows the accesses, which must all be of one kind. */
export async function askToAllow(
  root: string,
  owner: string,
  accesses: readonly Access[],
  ask: Ask,
): Promise<void> {
  const [first, ...others] = accesses;
  if (!first) return;
  const who = owner ? oneLine(basename(owner)) : "This request";
  if (first.kind === "command") {
    for (const access of accesses) await askToRun(who, access, ask);
    return;
  }
  const [wanted, refused] = wordsFor(root, first, others.length);
  const page = new PageBuilder().text(accesses.map(({ target }) => oneLine(target)).join("\n")).page;
  const answer = await ask(
    `${who} wants ${wanted}. Allow it?`,
    ["Allow, and remember", first.kind === "schema" ? "Do not read" : "Do not send"],
    others.length > 0 ? { label: "Show them", title: "Files; q goes back to the question", page } : undefined,
  );
  if (answer !== 0) throw new PerseusError("cancelled", `Not sent: ${refused} was not allowed.`);
}
