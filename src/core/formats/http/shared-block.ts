// kulala.nvim's `### Shared` block, whose directives, headers and scripts apply to the requests below it.

import type { Block, Directive, Handler } from "./blocks";

const TITLE = /^(Shared( each)?|KULALA_SHARED(_EACH)?)$/;
/** These belong to one request, or are already passed on in another way. */
const NEVER_SHARED = /^(name|capture|assert|import|ref|forceRef|schema|perseus|grpc-.*)$/;
/** If the shared block has a request of its own, these apply only to that. */
const ABOUT_OWN_REQUEST = /^((kulala-)?jq|kulala-expect-.*|env-.*|stdin-.*|graphql|disabled)$/;

export function isSharedTitle(title: string): boolean {
  return TITLE.test(title);
}

export function runsBeforeEachRequest({ title }: Block): boolean {
  return /each$/i.test(title);
}

function addDirectives(block: Block, shared: readonly Directive[]): void {
  // A request may have several prompts or captures, so these are told apart by their variable.
  const keyOf = ({ name, value }: Directive): string =>
    /^(prompt|secret|env-.*)$/.test(name) ? `${name} ${value.split(/\s/)[0]}` : name;
  const own = new Set(block.directives.map(keyOf));
  block.directives.unshift(...shared.filter((each) => !own.has(keyOf(each))));
}

/** `requests` are those of `blocks` that have a request. */
export function applyShared(blocks: readonly Block[], requests: readonly Block[]): void {
  // Further down, a request may have this title by chance.
  const shared = blocks.find(
    (block) => isSharedTitle(block.title) && (block === requests[0] || !requests.includes(block)),
  );
  if (shared) {
    shared.isShared = true;
    const hasRequest = shared === requests[0];
    const directives = shared.directives.filter(
      ({ name }) => !NEVER_SHARED.test(name) && !(hasRequest && ABOUT_OWN_REQUEST.test(name)),
    );
    const handlers = (hasRequest ? [] : shared.handlers.filter(({ kind }) => kind !== "proto")).map(
      (each): Handler => ({
        ...each,
        isOncePerRun: each.kind === "before" && !runsBeforeEachRequest(shared),
      }),
    );
    for (const block of requests.filter(({ firstLine }) => firstLine > shared.firstLine)) {
      addDirectives(block, directives);
      block.handlers.unshift(...handlers);
      block.sharedHeaders = shared.sharedHeaders;
    }
  }
  // Since version 6, kulala's own directives may also stand above the first `###`.
  const [top] = blocks;
  const fileDirectives =
    top === requests[0] ? [] : (top?.directives ?? []).filter(({ name }) => name.startsWith("kulala-"));
  if (fileDirectives.length > 0) for (const block of requests) addDirectives(block, fileDirectives);
}
