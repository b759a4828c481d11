import fs from "node:fs";
import { dirname, join } from "node:path";
import { globSync } from "tinyglobby";
import ts from "typescript";
import { expect, test } from "vitest";
import { ROOT } from "../support/project.js";

const MOST_FILES = 14;

/**
 * eslint's plugins for this pass over imports of types, which make a circle just as hard to read. TypeScript's quick
 * scanner, `preProcessFile`, loses its way after a backquote in a regular expression, so the file is parsed.
 */
function specifiersIn(text) {
  const specifiers = [];
  const visit = (node) => {
    if (ts.isImportDeclaration(node) || ts.isExportDeclaration(node)) specifiers.push(node.moduleSpecifier);
    if (ts.isImportTypeNode(node)) specifiers.push(node.argument.literal);
    if (ts.isCallExpression(node) && /^(import|require)$/.test(node.expression.getText()))
      specifiers.push(node.arguments[0]);
    ts.forEachChild(node, visit);
  };
  visit(ts.createSourceFile("file.ts", text, ts.ScriptTarget.Latest, true));
  return specifiers.filter((node) => node && ts.isStringLiteralLike(node)).map((node) => node.text);
}

function importsOf(file) {
  return specifiersIn(fs.readFileSync(join(ROOT, file), "utf8"))
    .filter((name) => /^\..*\.js$/.test(name))
    .map((name) => join(dirname(file), name.replace(/js$/, "ts")))
    .filter((path) => fs.existsSync(join(ROOT, path)));
}

function circlesFrom(file, path, done) {
  if (path.includes(file)) return [[...path.slice(path.indexOf(file)), file].join(" → ")];
  if (done.has(file)) return [];
  done.add(file);
  return importsOf(file).flatMap((next) => circlesFrom(next, [...path, file], done));
}

test("every form of import is seen", () => {
  const text = `import type { A } from "a"; export * from "b"; const mark = /\`/; type C = import("c").C;
    async function load() { return [await import("d"), require("e")]; }`;
  expect(specifiersIn(text)).toEqual(["a", "b", "c", "d", "e"]);
});

test("no source files import each other in a circle", () => {
  const done = new Set();
  expect(globSync("src/**/*.ts", { cwd: ROOT }).flatMap((file) => circlesFrom(file, [], done))).toEqual([]);
});

test(`no folder of the source has more than ${MOST_FILES} files`, () => {
  const folders = globSync("src/**", { cwd: ROOT }).map(dirname);
  const sizeOf = (folder) => folders.filter((other) => other === folder).length;
  expect([...new Set(folders)].filter((folder) => sizeOf(folder) > MOST_FILES)).toEqual([]);
});
