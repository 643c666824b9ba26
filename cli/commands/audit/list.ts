// What `onwrite audit` prints: a block for each finding, under the heading of its kind.
import { plural } from "../../../tracer/core/text.ts";
import { palette } from "../../../tracer/protocol/terminal.ts";
import { FINDINGS } from "../../findings.ts";
import { blockPrinter, examplesOf, toBlocks, toText } from "../../tracing/blocks.ts";
import { describeGaps, describeUnreached, doubtAbout, type Results } from "../../tracing/results.ts";
import type { Conclusion } from "../../tracing/trace-program.ts";
import { lineReader } from "../../tracing/traced-source.ts";
import { isAccepted, isIntended } from "./exceptions.ts";
import { withUsersLines } from "./users-line.ts";

export function listFindings(results: Results, mayFail: boolean): Conclusion {
  const { bold, dim } = palette(results.session.hasColour);
  const lineAt = lineReader(results);
  const suspects = withUsersLines(examplesOf(results), results).filter((change) => !isIntended(change, lineAt));
  const findings = suspects.filter((change) => !isAccepted(change, lineAt));
  const print = blockPrinter(results);

  let count = 0;
  const paragraphs = [...FINDINGS].flatMap(([kind, heading]) => {
    const blocks = toBlocks(findings.filter(({ finding }) => finding === kind));
    count += blocks.length;
    return blocks.length ? [[bold(heading)], ...blocks.map(print)] : [];
  });
  const accepted = toBlocks(suspects.filter((change) => !findings.includes(change))).length;
  const doubt = doubtAbout(results);
  const total = count ? plural(count, "finding") : doubt ? "no verdict" : "no findings";
  const verdict = `onwrite: ${total}${accepted ? `, and ${accepted} accepted` : ""}.`;
  paragraphs.push([
    bold(verdict) + (count ? dim(" To accept one, put // onwrite-ignore on your line.") : ""),
    ...(doubt ? [`The audit is incomplete: ${doubt}.`] : []),
  ]);
  const text = toText(results, paragraphs, [...describeGaps(results), ...describeUnreached(results)]);
  // In CI, an audit that saw nothing would pass for ever.
  const sawNothing = !results.notes("tracedFile").length;
  return { text, findings, hasFailed: mayFail && (count > 0 || sawNothing) };
}
