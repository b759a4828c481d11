import { fence } from "../../support/markdown.js";
import { project } from "../../support/project.js";
import { go } from "./sample.js";

export const MODULE = {
  "go.mod": "module example.test/go-pot\n\ngo 1.12\n",
  "pot.go": `package pot

import "errors"

type Pot struct{ Cups int }

func New() *Pot { return &Pot{Cups: 2} }
func (p *Pot) Pour() int { p.Cups--; return p.Cups }
func Steep(minutes int) int { return minutes * 60 }
func Kind(name string) (string, error) {
	if name == "" {
		return "", errors.New("no tea")
	}
	return name + " tea", nil
}
`,
  "kettle/kettle.go":
    "package kettle\n\ntype Kettle struct{}\n\nfunc (Kettle) Fill() {}\nfunc Boil() int { return 100 }\n",
};

export const block = (...code) => fence("go", ...code);

export function goProject(files) {
  const folder = project({ ...MODULE, ...files });
  const options = (env) => ({ env: { ...go.env, ...env } });
  return {
    ...folder,
    report: (args = "try --lang go README.md", env) => folder.json(args, options(env)),
    ends: (status, args, env) => folder.expect(status, args, options(env)),
    go: (...args) => folder.spawn("go", args, options()),
  };
}

/** A step's verdict in a few words. A failure has the text of the line that it names. */
export function verdictOf({ status, skip_reason, failure }, text) {
  if (status === "skipped") return skip_reason.replace(/; run it with.*/, "");
  return status === "failed" ? `fails at ${text.split("\n")[failure.line - 1].trim()}` : status;
}

/** Runs one document, whose blocks are given as rows of their verdict and their lines, as each run costs a link. */
export async function verdictsOf(rows, files) {
  const text = rows.map(([, ...code]) => block(...code)).join("");
  const report = await goProject({ "README.md": text, ...files }).report();
  const given = report.steps.map((step, at) => [verdictOf(step, text), ...rows[at].slice(1)]);
  return { given, report, warnings: JSON.stringify(report.warnings ?? []) };
}
