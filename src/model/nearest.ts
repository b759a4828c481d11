/** The known word that `word` is most likely a slip for, if one lies within `slips` edits. */
export function nearest(word: string, known: readonly string[], slips = word.length > 5 ? 2 : 1): string | undefined {
  const [best] = known
    .filter((candidate) => Math.abs(candidate.length - word.length) <= slips)
    .map((candidate) => ({ candidate, edits: distance(word.toLowerCase(), candidate.toLowerCase()) }))
    .sort((a, b) => a.edits - b.edits);
  return best && best.edits <= slips ? best.candidate : undefined;
}

export function didYouMean(word: string, known: readonly string[], slips?: number): string {
  const match = nearest(word, known, slips);
  return match === undefined ? "" : `; did you mean "${match}"?`;
}

/** Edit distance in which swapping two neighbours counts once. */
function distance(a: string, b: string): number {
  const rows: number[][] = [];
  const cell = (i: number, j: number) => (i === 0 || j === 0 ? i + j : (rows[i]?.[j] ?? 0));
  for (let i = 1; i <= a.length; i++) {
    const row: number[] = (rows[i] = []);
    for (let j = 1; j <= b.length; j++) {
      const swapped = i > 1 && j > 1 && a[i - 1] === b[j - 2] && a[i - 2] === b[j - 1];
      row[j] = Math.min(
        cell(i - 1, j) + 1,
        cell(i, j - 1) + 1,
        cell(i - 1, j - 1) + (a[i - 1] === b[j - 1] ? 0 : 1),
        swapped ? cell(i - 2, j - 2) + 1 : Infinity,
      );
    }
  }
  return cell(a.length, b.length);
}
