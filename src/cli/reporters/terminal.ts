import { oneLine } from "../../core/base/text";
import { failuresOf } from "../../core/send/runner";
import type { Page, Tone } from "../../core/workspace/views/page";
import { outcomeName, outcomePage, tallyText } from "../../core/workspace/views/run";
import type { Reporter } from "./reporter";

const ANSI_CODES: Record<Tone, number> = { key: 36, title: 1, dim: 2, good: 32, warn: 33, bad: 31 };

export function terminalReporter(title: string, hasColor: boolean): Reporter {
  const paint = (text: string, tone: Tone): string =>
    hasColor && text ? `\x1b[${ANSI_CODES[tone]}m${text}\x1b[0m` : text;
  const painted = ({ lines, marks }: Page): string[] => {
    const result = [...lines];
    // From the right, so that the columns of the marks still to come stay true.
    for (const { line, from, to, tone } of hasColor ? marks.toReversed() : []) {
      const bytes = Buffer.from(result[line] ?? "");
      result[line] =
        bytes.toString("utf8", 0, from) +
        paint(bytes.toString("utf8", from, to), tone) +
        bytes.toString("utf8", to);
    }
    return result;
  };
  let heading = [paint(oneLine(title), "title"), ""];
  const print = (lines: string[]): void => {
    process.stdout.write(`${[...heading, ...lines].join("\n")}\n`);
    heading = [];
  };
  const failures: string[] = [];
  let current = 0;
  return {
    add(outcome) {
      const { iteration, exchange } = outcome;
      if (iteration !== current) heading = ["", paint(`Iteration ${iteration + 1}`, "title")];
      current = iteration;
      print(painted(outcomePage(outcome)));
      const place = outcomeName(outcome);
      for (const failure of failuresOf(exchange)) failures.push(oneLine(`  ${place}: ${failure}`));
    },
    finish({ tally, ms }) {
      const recap = failures.length > 0 ? ["", paint("Failures", "bad"), ...failures] : [];
      print([...recap, "", paint(tallyText(tally, ms), tally.failures > 0 ? "bad" : "good")]);
    },
  };
}
