// Has cargo build the project's crate, and tell what it would hand to rustdoc for the crate's own examples.

import { existsSync } from "node:fs";
import { dirname, join, relative } from "node:path";
import { shellQuote } from "../../model/text.js";
import type { BuildOutcome, BuildPlace } from "../build.js";
import { chooseHome, chooseTarget, originalOf } from "./cache.js";
import { askBeside, attempt, command, writeText } from "./tools.js";

export interface Project {
  /** The names by which code imports the project's own libraries. */
  own: string[];
  edition?: string;
  /** Each crate that can be imported, with the value of its `--extern`. */
  externs: Map<string, string>;
  /** Other flags for rustc. */
  flags: string[];
  /** `NAME=value`, for rustc and the programs. */
  variables: string[];
  /** What goes before the name of rustc or rustdoc: their folder with its slash, or nothing. */
  tools: string;
  /** Why the libraries are missing from `externs`. */
  failure?: BuildOutcome;
  /** Only the libraries can be imported, as cargo could not build what their tests depend on. */
  lacksDependencies?: boolean;
  /** Builds it again, where it has features to turn on. */
  withAllFeatures?: (place: BuildPlace) => Promise<Project>;
}

interface Package {
  id: string;
  name: string;
  version: string;
  edition: string;
  manifest_path: string;
  features: Record<string, unknown>;
  dependencies: { path?: string }[];
  targets: { name: string; kind: string[] }[];
}

interface Wanted {
  /** The workspace's folder. */
  root: string;
  libraries: Package[];
  allFeatures: boolean;
}

interface Metadata {
  packages: Package[];
  workspace_root: string;
  workspace_default_members?: string[];
}

const LIBRARY_KINDS = ["lib", "rlib", "dylib", "proc-macro"];
const CALL = "mdrun-rustdoc-call";
const VARIABLES = "CARGO_(PKG|MANIFEST|CRATE)_[A-Z_]+|OUT_DIR|LD_LIBRARY_PATH|DYLD_FALLBACK_LIBRARY_PATH";
/** Stands in for rustdoc, and prints its arguments, with cargo's variables as further ones. */
const RECORDER = `#!/bin/sh
for name in $(awk 'BEGIN { for (name in ENVIRON) if (name ~ /^(${VARIABLES})$/) print name }'); do
  eval "value=\\$$name"; set -- "$@" --env "$name=$value"
done
printf '%s\\0' ${CALL} "$@"`;

/** What is known of the project before it is built, and the way to build it. */
export async function readProject(
  place: BuildPlace,
): Promise<{ facts: Project; build: (place: BuildPlace) => Promise<Project> }> {
  const [read, tools] = await askBeside(place, FIND_TOOLS, "rustup does not start", describe);
  const [folder = "", description = ""] = read.stdout.split("\0");
  const none: Project = { own: [], externs: new Map(), flags: [], variables: [], tools };
  const unbuilt = (facts: Project) => ({ facts, build: () => Promise.resolve(facts) });
  if (read.status !== 0) return unbuilt({ ...none, failure: { ...read, stdout: "" } });
  if (folder === "") return unbuilt(none);

  const metadata = JSON.parse(description) as Metadata;
  const packages = packagesAt(folder, metadata);
  const libraries = packages.filter(libraryOf);
  const facts = { ...none, own: libraries.flatMap((one) => libraryOf(one) ?? []), edition: packages[0]?.edition };
  if (libraries.length === 0) return unbuilt(facts);

  const build = async (allFeatures: boolean, now: BuildPlace): Promise<Project> => ({
    ...facts,
    ...(await buildLibraries({ root: metadata.workspace_root, libraries, allFeatures }, now)),
  });
  const hasFeatures = libraries.some(({ features }) => Object.keys(features).some((name) => name !== "default"));
  let full: Promise<Project> | undefined;
  const withAllFeatures = hasFeatures ? (now: BuildPlace) => (full ??= build(true, now)) : undefined;
  return { facts, build: async (now) => ({ ...(await build(false, now)), withAllFeatures }) };
}

/** rustup's proxy would add a tenth to the time of each program. rustdoc goes past it too. */
const FIND_TOOLS = `[ "$(command -v rustc)" -ef "$(command -v rustup)" ] && rustc=$(rustup which rustc) || exit 0
  [ ! -x "\${rustc%rustc}rustdoc" ] || printf %s "\${rustc%rustc}"`;

/** Prints the nearest manifest's folder, and what cargo says of it. */
function describe(place: BuildPlace): Promise<BuildOutcome> {
  const script = `folder=$(pwd -P)
    while [ -n "$folder" ] && [ ! -f "$folder/Cargo.toml" ]; do folder=\${folder%/*}; done
    [ -n "$folder" ] || exit 0
    printf '%s\\0' "$folder"
    ${chooseHome(place)}
    exec cargo metadata --offline --no-deps --format-version 1`;
  return attempt(place, script, "cargo cannot read the project");
}

async function buildLibraries(wanted: Wanted, place: BuildPlace): Promise<Partial<Project>> {
  const { root, libraries, allFeatures } = wanted;
  const recorder = shellQuote(writeText(place, "sh", RECORDER));
  const build = (prepare: string, flags: string) =>
    attempt(
      place,
      `${chooseHome(place)}\n${chooseTarget(place, root)}\n${prepare}\nchmod +x ${recorder}
      RUSTDOC=${recorder} CARGO_INCREMENTAL=0 exec cargo test --doc --offline --quiet --color never ${flags}`,
      "the project's crate does not build; if a dependency is missing, run cargo fetch",
    );
  const choice = [
    ...libraries.flatMap(({ name, version }) => ["--package", `${name}@${version}`]),
    ...(allFeatures ? ["--all-features"] : []),
  ];
  const whole = await build(place.isCopy ? writeLock(root) : "", command(choice));
  if (whole.status === 0) return readCalls(whole.stdout);
  const alone = await build(writeUser(place, wanted), '--manifest-path "$user/Cargo.toml"');
  if (alone.status === 0) return { ...readCalls(alone.stdout), variables: [], lacksDependencies: true };
  // The first names the project's files as the user does.
  return { failure: whole.stderr.includes("could not compile") ? whole : alone };
}

/** The package in the folder, or else the workspace's. */
function packagesAt(folder: string, { packages, workspace_default_members: usual }: Metadata): Package[] {
  const own = packages.filter(({ manifest_path }) => dirname(manifest_path) === folder);
  return own.length > 0 ? own : packages.filter(({ id }) => usual?.includes(id) ?? true);
}

function libraryOf({ targets }: Package): string | undefined {
  return targets.find(({ kind }) => kind.some((one) => LIBRARY_KINDS.includes(one)))?.name.replaceAll("-", "_");
}

/** A lock file that is new in each copy would have a build script run again. */
function writeLock(root: string): string {
  return `(cd ${shellQuote(root)} && [ ! -f Cargo.lock ] &&
    cargo generate-lockfile --offline && touch -r Cargo.toml Cargo.lock) 2>/dev/null`;
}

/**
 * Makes a package at $user that depends on the libraries, as a reader's does, so that cargo needs none of their
 * optional or test dependencies. The link gives them the same path in every copy. A copy lacks a dependency whose path
 * leads out of the project, and then the libraries are the original's.
 */
function writeUser(place: BuildPlace, { root, libraries, allFeatures }: Wanted): string {
  const isOutside = ({ path }: { path?: string }) => !!path && !existsSync(path) && existsSync(originalOf(path, place));
  const leadsOutside = libraries.some(({ dependencies }) => dependencies.some(isOutside));
  const dependencies = libraries.map(({ name, manifest_path, features }) => {
    const folder = dirname(manifest_path);
    const path = leadsOutside ? originalOf(folder, place) : join("project", relative(root, folder));
    const turnedOn = JSON.stringify(allFeatures ? Object.keys(features) : []);
    return `${JSON.stringify(name)} = { path = ${JSON.stringify(path)}, features = ${turnedOn} }`;
  });
  const manifest = writeText(
    place,
    "toml",
    `[package]\nname = "mdrun-reader"\nversion = "0.0.0"\nedition = "2021"\n[lib]\npath = "lib.rs"
[workspace]\nexclude = ["project"]\n[dependencies]\n${dependencies.join("\n")}`,
  );
  return `user=${shellQuote(`${manifest}.d`)}
    mkdir "$user" && cp ${shellQuote(manifest)} "$user/Cargo.toml" && : >"$user/lib.rs" || exit
    ln -s ${shellQuote(root)} "$user/project"; cp "$user/project/Cargo.lock" "$user" 2>/dev/null`;
}

/** There is a call for each library. Where they differ, the first counts. */
function readCalls(printed: string): Pick<Project, "externs" | "flags" | "variables"> {
  const [externs, flags, variables] = [new Map<string, string>(), [] as string[], [] as string[]];
  for (const [index, call] of printed.split(`${CALL}\0`).slice(1).entries()) {
    const words = call.split("\0");
    for (const [at, flag] of words.entries()) {
      const value = words[at + 1] ?? "";
      const [name = ""] = value.split("=");
      if (flag === "--extern" && !externs.has(name)) externs.set(name, value);
      if (flag === "-L" || (index === 0 && ["--cfg", "-C", "--target"].includes(flag))) flags.push(flag, value);
      if (flag === "--env" && index === 0) variables.push(value);
    }
  }
  return { externs, flags, variables };
}
