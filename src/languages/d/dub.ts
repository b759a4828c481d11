import { randomBytes } from "node:crypto";
import { existsSync } from "node:fs";
import { parseJson } from "../../files/json.js";
import { readText } from "../../files/source.js";
import type { DubSettings } from "../../model/plan.js";
import { shellQuote } from "../../model/text.js";
import { isObject } from "../../model/values.js";
import type { Builder } from "../build.js";

/** Builds D code as a single-file dub package, and runs it. A `global` block brings its own `main`. */
export const runDub: Builder = async ({ code, actions, options }, place) => {
  const { dub = {}, buildOnly } = options;
  const { single, global } = actions[0]?.block.attributes ?? {};
  const isWrapped = single || !global;
  const name = `md_${randomBytes(8).toString("hex")}`;
  const declaresModule = !isWrapped && code.some(({ text }) => /^\s*module\s+[\w.]+\s*;/.test(text));
  const body = isWrapped ? [...code, { text: "}", line: code.at(-1)?.line ?? 0 }] : code;
  const head = [
    ...recipeOf(name, dub, place.folder),
    declaresModule ? "" : `module ${name};`,
    isWrapped ? "void main() {" : "",
    // dub hands the compiler a relative path; #line has messages name a file that is traced to the document.
    `#line 1 ${JSON.stringify(place.write("d", body))}`,
  ].flatMap((text) => text.split("\n"));
  const source = place.write("d", [...head.map((text) => ({ text, line: 0 })), ...body]);

  const command = ["dub", "build", "--single", "--quiet", ...flagsOf(dub), source].map(shellQuote).join(" ");
  const built = await place.build(`exec ${command}`, "the D code does not build");
  return built.status !== 0 || buildOnly ? built : place.run(`exec ${shellQuote(`${place.scratch}/${name}`)}`);
};

function recipeOf(name: string, { recipe = [], dependencies = [] }: DubSettings, folder: string): string[] {
  const current = recipe.length > 0 ? undefined : currentPackage();
  const others = dependencies.map((dependency) => {
    const [name, version = "*"] = dependency.split("@");
    return `dependency ${JSON.stringify(name)} version=${JSON.stringify(version)}`;
  });
  const own = current ? [`dependency "${current}" path=${JSON.stringify(folder)}`] : [];
  return ["/+ dub.sdl:", `name "${name}"`, ...own, ...recipe, ...others, "+/"];
}

function flagsOf({ build, compiler, arch }: DubSettings): string[] {
  return Object.entries({ build, compiler, arch }).flatMap(([flag, value]) => (value ? `--${flag}=${value}` : []));
}

function currentPackage(): string | undefined {
  if (!existsSync("dub.json"))
    return existsSync("dub.sdl") ? /^\s*name\s+"([^"]+)"/m.exec(readText("dub.sdl"))?.[1] : undefined;
  // dub allows a comma before a closing bracket.
  const recipe = parseJson(readText("dub.json"), "dub.json", true);
  return isObject(recipe) && typeof recipe.name === "string" ? recipe.name : undefined;
}
