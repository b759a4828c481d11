const TYPESCRIPT = /(?<!\.d)\.(?:[cm]?ts|tsx)$/;
const ENDINGS = [".ts", ".tsx", ".js", ".json", "/index.ts", "/index.tsx", "/index.js"];

export function isTypeScript(pathOrUrl: string): boolean {
  return TYPESCRIPT.test(pathOrUrl.replace(/\?.*/, ""));
}

export function isPath(specifier: string): boolean {
  return /^(?:\.\.?(?:\/|$)|\/|file:)/.test(specifier);
}

/** What a specifier may stand for in TypeScript and under a bundler, in order. */
export function spellingsOf(specifier: string): string[] {
  if (!isPath(specifier)) return [specifier];
  const sources = [specifier.replace(/\.([cm]?)js$/, ".$1ts"), specifier.replace(/\.jsx?$/, ".tsx")];
  return [...new Set([specifier, ...sources, ...ENDINGS.map((end) => specifier.replace(/\/$/, "") + end)])];
}
