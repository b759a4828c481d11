// Finds the words that differ between runs, and matches texts in which only those may differ.

/** Stands for a word, or a part of one. */
export const WORD = "[..]";
/** Stands for any words, where their number differs too. */
const WORDS = "[...]";
const SAMPLE = /(\[\.\.\]| ?\[\.\.\.\] ?)/;
const PUNCTUATION = /(["'`,;()[\]{}<>=])/;

export function hasSample(pattern: string): boolean {
  return SAMPLE.test(pattern);
}

/** What the texts have in common, with a sample for the rest. */
export function patternOf(texts: string[]): string {
  if (new Set(texts).size === 1) return texts[0] ?? "";
  const words = texts.map(wordsOf);
  const columns = columnsOf(words);
  if (!columns) return aroundSample(words, WORDS).join(" ");
  const inWord = (column: string[]) =>
    aroundSample(
      column.map((word) => word.split(PUNCTUATION)),
      WORD,
    ).join("");
  return columns.map((column) => (new Set(column).size === 1 ? column[0] : inWord(column))).join(" ");
}

/** The patterns of the lines that differ between outputs. None if their lengths do. */
export function varyingLines(outputs: string[]): string[] {
  const columns = columnsOf(outputs.map((output) => output.split("\n"))) ?? [];
  return columns.map(patternOf).filter(hasSample);
}

/** The text with a sample wherever the pattern has one. */
export function withSamplesOf(pattern: string, text: string): string {
  const columns = columnsOf([pattern, text].map(wordsOf));
  const pick = ([sample = "", word = ""]: string[]) => {
    if (!hasSample(sample)) return word;
    return fitsPattern(sample, word) ? sample : WORD;
  };
  return columns ? columns.map(pick).join(" ") : text;
}

export function fitsPattern(pattern: string, given: string): boolean {
  const text = wordsOf(given).join(" ");
  let ends = [0];
  for (const [index, piece] of wordsOf(pattern).join(" ").split(SAMPLE).entries()) {
    const isSample = index % 2 === 1;
    if (isSample) ends = endsOfSample(ends, text, piece === WORD);
    else ends = ends.filter((end) => text.startsWith(piece, end)).map((end) => end + piece.length);
  }
  return ends.includes(text.length);
}

/** Whether what a document shows is the pattern with other samples, whatever its quotes and spaces. */
export function fitsShown(pattern: string, shown: string): boolean {
  const plain = (text: string) =>
    text
      .replace(/["'`]|;$/g, "")
      .replace(/\s+/g, " ")
      .replace(/,? ?([[\]{}(),:]) ?/g, "$1");
  const pieces = pattern.split(SAMPLE).map((piece, index) => (index % 2 === 1 ? piece : plain(piece)));
  return fitsPattern(pieces.join(""), plain(shown));
}

/** Whether each line that differs is one of those that vary. No pattern serves twice. */
export function explainsLines(
  patterns: string[],
  unmatched: { shown: string[]; printed: string[] } | undefined,
): boolean {
  const { shown = [], printed = [] } = unmatched ?? {};
  if (printed.length === 0 || printed.length !== shown.length) return false;
  let next = 0;
  return printed.every((line, row) => {
    const fits = (pattern: string) => fitsPattern(pattern, line) && fitsShown(pattern, shown[row] ?? "");
    next = patterns.findIndex((pattern, at) => at >= next && fits(pattern)) + 1;
    return next > 0;
  });
}

function wordsOf(text: string): string[] {
  return text.trim().split(/\s+/);
}

/** Nothing unless the rows have one length. */
function columnsOf(rows: string[][]): string[][] | undefined {
  const [first = []] = rows;
  if (rows.some(({ length }) => length !== first.length)) return undefined;
  return first.map((_, at) => rows.map((row) => row[at] ?? ""));
}

/** The start and the end that the rows share, with the sample between them. */
function aroundSample(rows: string[][], sample: string): string[] {
  const [first = []] = rows;
  const shortest = Math.min(...rows.map(({ length }) => length));
  let [head, tail] = [0, 0];
  while (head < shortest && rows.every((row) => row[head] === first[head])) head++;
  while (head + tail < shortest && rows.every((row) => row.at(-1 - tail) === first.at(-1 - tail))) tail++;
  return [...first.slice(0, head), sample, ...first.slice(first.length - tail)];
}

/** `starts` are in order, so the text is passed once. */
function endsOfSample(starts: number[], text: string, isOneWord: boolean): number[] {
  const ends: number[] = [];
  for (const start of starts) {
    if (start <= (ends.at(-1) ?? -1)) continue;
    const space = isOneWord ? text.indexOf(" ", start) : -1;
    for (let end = start; end <= (space < 0 ? text.length : space); end++) ends.push(end);
  }
  return ends;
}
