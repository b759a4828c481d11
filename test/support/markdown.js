/** A fenced block, with a blank line after it. */
export function fence(info, ...lines) {
  const body = lines.join("\n");
  const marker = "`".repeat(Math.max(3, ...(body.match(/`+/g) ?? []).map(({ length }) => length + 1)));
  return `${marker}${info}\n${lines.length > 0 ? `${body}\n` : ""}${marker}\n\n`;
}

/** A numbered runbook. A step is its code, or a list of its code and its assertions. The first code is on line 4. */
export function runbook(...steps) {
  return steps
    .map((step, index) => {
      const [code, ...bullets] = [step].flat();
      const expected = bullets.length > 0 ? `Expected:\n\n${bullets.map((bullet) => `- ${bullet}\n`).join("")}\n` : "";
      return `### Step ${index + 1}: s${index + 1}\n\n${fence("bash", code)}${expected}`;
    })
    .join("");
}

export function statuses(report) {
  return report.steps.map(({ status }) => status).join(" ");
}

/** The line of `text` that holds `part`. */
export function lineOf(text, part) {
  const row = text.split("\n").findIndex((line) => line.includes(part));
  if (row < 0) throw new Error(`no line holds ${part}`);
  return row + 1;
}
