// Decides which of a step's output may become what the document or a snapshot expects.

import { evaluate } from "../../check/check.js";
import { newComplaint, type Complaint } from "../../check/complaints.js";
import { newOutputBlock } from "../../check/output/expectations.js";
import { expectedLines, readsStdoutAlone, shownOutput } from "../../model/check.js";
import { textOf } from "../../model/document.js";
import { checksOf, type Step } from "../../model/plan.js";
import { shorten, withRemark } from "../../model/text.js";
import type { Attempt } from "./attempt.js";
import type { Candidate, CheckTools } from "./check.js";

type Options = CheckTools["options"];

/**
 * Turns the failures that may be recorded into passes with a correction, and tells the others why not.
 * `isLast` is false while a retry may follow: until then, wrong output is a failure and not the new expectation.
 */
export async function record(step: Step, attempt: Attempt, candidates: Candidate[], options: Options, isLast: boolean) {
  const wanted = candidates.filter(
    (candidate) => (isAskedFor(candidate, options) || options.review) && (isLast || isNew(candidate)),
  );
  if (wanted.length === 0) return;
  let stepRefusal = statusRefusal(step, attempt);
  for (const candidate of wanted) {
    const refusal = stepRefusal ?? ownRefusal(candidate, options);
    if (refusal !== undefined) refuse(candidate, refusal, attempt);
    else await (isAskedFor(candidate, options) ? accept(candidate, attempt) : propose(candidate));
    // What follows a command that could not do its work is no more to be trusted.
    if (refusal !== undefined && "failed" in candidate && candidate.failed.check.kind !== "snapshot")
      stepRefusal ??= "it follows a failure that was not recorded";
  }
}

function isAskedFor(candidate: Candidate, options: Options): boolean {
  if (updatesDocuments(options)) return true;
  const isSnapshot = "failed" in candidate && candidate.failed.check.kind === "snapshot";
  return isSnapshot && (!!options.updateSnapshots || isNew(candidate));
}

function updatesDocuments({ update, updateFailures, appendOutput }: Options): boolean {
  return !!(update || updateFailures || appendOutput);
}

/** Nothing is shown or stored yet, so there is nothing that a retry could come to match. */
function isNew(candidate: Candidate): boolean {
  return shownText(candidate) === undefined;
}

function shownText(candidate: Candidate): string | undefined {
  if (!("failed" in candidate)) return undefined;
  const { check } = candidate.failed;
  if (check.kind === "output" || check.kind === "expect" || check.kind === "transcript")
    return textOf(expectedLines(check));
  if (check.kind !== "snapshot") return check.pattern;
  try {
    return candidate.context.snapshots.contentOf(check.name);
  } catch {
    // The verdict already says that the file cannot be read.
    return "";
  }
}

function statusRefusal(step: Step, { verdicts, runs }: Attempt): string | undefined {
  const failed = verdicts.find(({ check, matched }) => check.kind === "exit_code" && !matched);
  if (failed) return `"${failed.check.pattern}" failed`;
  const wasCutShort = runs.some(({ execution, isSetup }) => execution.stopped || execution.error || isSetup);
  const assertsStatus = checksOf(step).some(({ kind }) => kind === "exit_code");
  return wasCutShort && assertsStatus ? "the step ended before its status was checked" : undefined;
}

function ownRefusal(candidate: Candidate, options: Options): string | undefined {
  const { runs, context } = candidate;
  const { status } = context.outcome;
  if (runs.some(({ execution }) => execution.status === 126 || execution.status === 127))
    return "a command could not run";
  if (
    runs.some(
      ({ execution, isStatusChecked, action }) => execution.status !== 0 && !isStatusChecked && action.statusCounts,
    )
  )
    return `the command ended with status ${status}`;
  const check = "failed" in candidate ? candidate.failed.check : undefined;
  if (check && "block" in check && check.block.fence.isReadOnly) return "its lines hold HTML tags; correct it by hand";
  const isCi = !/^(|0|false)$/i.test(process.env.CI ?? "");
  if (isCi && !updatesDocuments(options) && !options.updateSnapshots && !options.review)
    return "CI makes none; run with -u and commit the file";
  const complaint = options.updateFailures ? undefined : complaintOf(candidate);
  if (!complaint) return undefined;
  const quoted = shorten(context.secrets.mask(complaint.line).trim(), 200);
  return `the command complains of ${complaint.about} (${quoted}); mend that, or record it with --update-failures`;
}

function complaintOf(candidate: Candidate): Complaint | undefined {
  const { runs, context } = candidate;
  const { outcome } = context;
  const check = "failed" in candidate ? candidate.failed.check : undefined;
  // A result is only a part of what its block did, so its own check looks for complaints.
  if (check?.kind === "result") return undefined;
  const shown = shownText(candidate);
  const shownStatus = check?.kind === "transcript" ? (check.command.status?.code ?? 0) : outcome.status;
  const isMeantToFail =
    outcome.status !== 0 && outcome.status === shownStatus && runs.some((run) => run.isStatusChecked);
  if (shown === undefined && isMeantToFail) return undefined;
  // A complaint on a stream that is not shown still explains why the shown one changed.
  const showsStdoutAlone =
    check !== undefined && (readsStdoutAlone(check) || (check.kind === "transcript" && !check.stream));
  const isHarmless = isMeantToFail || (shown === undefined && outcome.status === 0 && outcome.stdout !== "");
  return newComplaint(showsStdoutAlone && isHarmless ? outcome.stdout : shownOutput(outcome), shown ?? "");
}

async function accept(candidate: Candidate, attempt: Attempt): Promise<void> {
  const context = { ...candidate.context, updates: true };
  if (!("failed" in candidate)) {
    const correction = newOutputBlock(candidate.action.block, context);
    if (correction) attempt.corrections.push(correction);
    return;
  }
  const { check, action } = candidate.failed;
  const verdict = { ...(await evaluate(check, context)), check, action, uncorrected: candidate.failed };
  attempt.verdicts[attempt.verdicts.indexOf(candidate.failed)] = verdict;
  if (verdict.correction) attempt.corrections.push(verdict.correction);
  if (verdict.warning) attempt.warnings.push({ message: verdict.warning, line: check.line });
}

async function propose(candidate: Candidate): Promise<void> {
  if (!("failed" in candidate)) return;
  const { failed, context } = candidate;
  failed.proposal = (await evaluate(failed.check, { ...context, updates: true })).correction;
}

function refuse(candidate: Candidate, reason: string, attempt: Attempt): void {
  if ("failed" in candidate) {
    const { failed } = candidate;
    failed.detail = withRemark(failed.detail, `not recorded: ${reason}`);
  } else
    attempt.warnings.push({ message: `no output block was added: ${reason}`, line: candidate.action.block.span.start });
}
