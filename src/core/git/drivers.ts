// The diff and merge commands for git's config. git runs them in a POSIX shell, on Windows too. They stay in
// the config after Node or Perseus is removed, so each has a fallback that needs neither.

import { shellWord } from "../base/text";

/** A driver runs inside the repository, so an empty or relative PATH entry could run a program from it. */
const KEEP_ABSOLUTE_PATH = [
  "set -f; IFS=:; kept=",
  'for entry in $PATH; do case $entry in /*) kept="$kept$entry:";; esac; done',
  // Empty, or with a colon at its end, PATH would mean the current folder again.
  'PATH="$kept/usr/bin:/bin"; unset IFS',
].join("; ");

export function driverCommands(node: string, perseus: string): { textconv: string; merge: string } {
  const findNode = `${KEEP_ABSOLUTE_PATH}; node=${shellWord(node)}; [ -x "$node" ] || node=node`;
  const program = `"$node" ${shellWord(perseus)}`;
  const hashOfOurs = `"$(git hash-object --no-filters "$2")"`;
  const merge = [
    findNode,
    `before=${hashOfOurs}`,
    `${program} merge "$1" "$2" "$3" && return`,
    // A crash and a conflict both exit with 1, but only a conflict changes the file.
    `[ ${hashOfOurs} = "$before" ] || return 1`,
    `echo "perseus: cannot merge by request, so git merges by line. Run perseus git-setup again." >&2`,
    `git merge-file -L ours -L base -L theirs "$2" "$1" "$3" && return`,
    `[ ${hashOfOurs} = "$before" ] || return 1`,
    // git treats UTF-16 as binary, and would keep our version without any conflict markers.
    `{ echo "<<<<<<< ours"; cat "$2"; echo; echo "======="; cat "$3"; echo; echo ">>>>>>> theirs"; } >"$1"`,
    `cat "$1" >"$2"`,
    "return 1",
  ];
  return {
    textconv: `show() { ${findNode}; ${program} show "$1" 2>/dev/null || cat <"$1"; }; show`,
    merge: `merge() { ${merge.join("; ").replaceAll("%", "%%")}; }; merge %O %A %B`,
  };
}
