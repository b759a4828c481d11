// Finds and falsifies the literal results in a README's JavaScript comments. It shares no code with mdrun, so a
// result that mdrun overlooks counts against it.

const FENCE = /^\s*(?:```|~~~)\s*(\w*)/;
const COMMENT = /(?:^|\s|;)\/\/\s*(=>|→)?\s*(?=\S)/g;
const TOKENS =
  /"(?:[^"\\]|\\.)*"|'(?:[^'\\]|\\.)*'|[\w$]+\s*:|\b(?:true|false|null|undefined|NaN|Infinity)\b|\d[\w.]*/g;

/** Each result that fits on one line, with the column at which its value starts. */
export function shownResults(text) {
  let language;
  return text.split("\n").flatMap((line, row, lines) => {
    const fence = FENCE.exec(line);
    if (fence) language = language === undefined ? fence[1] : undefined;
    if (!/^(js|javascript|mjs|cjs|ts|typescript)$/i.test(language ?? "")) return [];
    for (const { 0: mark, 1: arrow, index } of line.matchAll(COMMENT)) {
      const column = index + mark.length;
      const code =
        line
          .slice(0, index + 1)
          .replace(/\/$/, "")
          .trim() || lines[row - 1].trim();
      const followsCode = /[);\]\w]$/.test(code) && !code.startsWith("//") && !FENCE.test(code);
      if ((arrow || followsCode) && isLiteral(line.slice(column))) return [{ line: row + 1, column }];
    }
    return [];
  });
}

export function falsify(text, results) {
  const lines = text.split("\n");
  for (const { line, column } of results)
    lines[line - 1] = lines[line - 1].slice(0, column) + changed(lines[line - 1].slice(column).trim());
  return lines.join("\n");
}

/** Falsifies what a report's checks compared: a literal result, or else the last letter of a line of shown output. */
export function falsifyChecks(text, checks) {
  const literals = shownResults(text).filter(({ line }) => checks.some((one) => one.line === line));
  const lines = falsify(text, literals).split("\n");
  const falsified = checks.flatMap(({ type, line }) => {
    if (literals.some((one) => one.line === line)) return line;
    // A transcript's check stands at its command while it holds.
    const row = type === "transcript" ? line : line - 1;
    const goesOn = type === "transcript" && /^[^']*('[^']*'[^']*)*'[^']*$|[\\|]$/.test(lines[line - 1]);
    const isOutput = !goesOn && /\w/.test(lines[row]) && !/\/\/|\/\*|#|^\s*([$>]|```|\.\.\.)|\\$/.test(lines[row]);
    if (isOutput) lines[row] = lines[row].replace(/\w(?=\W*$)/, (last) => (last === "7" ? "8" : "7"));
    return isOutput ? row + 1 : [];
  });
  return { text: lines.join("\n"), lines: falsified };
}

function isLiteral(text) {
  if (!/^[\s0,[\]{}-]+;?$/.test(text.replace(TOKENS, "0"))) return false;
  try {
    new Function(`return ${text}`);
    return true;
  } catch {
    return false;
  }
}

/** The smallest change that makes it another value: to the last string, number or keyword in it. */
function changed(literal) {
  const last = [...literal.matchAll(TOKENS)].findLast(([token]) => !token.endsWith(":"));
  if (!last) return literal.startsWith("[") ? "[0]" : "{ other: 0 }";
  const { 0: token, index } = last;
  const other = { true: "false", false: "true", null: "0", undefined: "null", NaN: "0", Infinity: "0" }[token];
  const bumped = /^["']/.test(token)
    ? `${token.slice(0, -1)}x${token[0]}`
    : token.replace(/^\d/, (digit) => (digit % 9) + 1);
  return literal.slice(0, index) + (other ?? bumped) + literal.slice(index + token.length);
}
