import { basename } from "node:path";
import type { Project } from "../../../model/project.js";
import { isOwnProgram, nameOf, onlyAsksForHelp, SHELLS, type Call } from "./calls.js";
import { firstReason, type Hold } from "./hold.js";

const NODE =
  /^(?:i|in|add|ci|update|up|upgrade|link|ln|un|uninstall|remove|rm|create|dlx|global|audit|dedupe|rebuild|it)$/;
/** The commands of each package manager that fetch or remove packages, besides `install`. */
const INSTALLS = new Map<string, RegExp>([
  ...["npm", "pnpm", "yarn", "bun", "cnpm", "jspm", "bower"].map((name) => [name, NODE] as const),
  ["deno", /^(?:add|cache|upgrade|i)$/],
  ["uv", /^(?:add|remove|sync|lock|pip|tool|python|self|run|build)$/],
  ...["poetry", "pdm", "pipenv", "rye", "pixi", "composer", "bundle"].map(
    (name) => [name, /^(?:add|remove|update|sync|lock|require|create-project|global)$/] as const,
  ),
  ...["pip", "pip3", "gem"].map((name) => [name, /^(?:uninstall|download|update|wheel)$/] as const),
  ["cargo", /^(?:add|binstall|update|fetch|uninstall)$/],
  ["go", /^(?:get|mod)$/],
  ["dotnet", /^(?:add|restore|tool)$/],
  ["git", /^(?:clone|submodule)$/],
  ["gh", /^(?:extension)$/],
  ["dub", /^(?:add|fetch)$/],
  ["typings", /^i$/],
]);
/** Nearly all that these do changes what is installed. */
const MANAGERS =
  /^(?:apt|apt-get|aptitude|add-apt-repository|dpkg|dnf|yum|rpm|apk|pacman|yay|paru|zypper|emerge|xbps-install|eopkg|pkg|pkg_add|pkgin|opkg|prt-get|brew|port|choco|scoop|winget|snap|flatpak|flox|nix|nix-env|nix-shell|guix|conda|mamba|micromamba|pipx|uvx|easy_install|ensurepip|rustup|nvm|fnm|volta|asdf|mise|sdk|corepack|cpan|cpanm|luarocks|opam|ni|degit|jsr|tox|nox)$/;
/** The commands of those programs that fetch nothing and install nothing. Some belong to a group, as in `uv pip list`. */
const LOCAL = new RegExp(
  `^(?:${[
    "(?:(?:global|pip|tool|python|self|extension|env|toolchain|target|component|plugin) )?" +
      "(?:list|ls|show|freeze|tree|check|which|where|find|dir|bin|current|help|version)",
    "mod (?:init|edit|why|graph|verify)|submodule (?:status|summary|foreach|sync|init)|submodule$",
    "env export|add (?:\\S+ )?reference",
  ].join("|")})(?: |$)`,
);
/** For these the first operand is a package, so that `uvx tree` is an install. */
const TAKES_PACKAGES = /^(?:yay|paru|emerge|xbps-install|pkg_add|nix-shell|uvx|easy_install|cpanm?|ni|degit|nox)$/;
/** These are told by an option what to do. */
const QUERY_OPTIONS = new Map([
  ["dpkg", /^(?:-[lLsScI]|--(?:list|listfiles|status|search|contents|info|print-architecture))$/],
  ["rpm", /^(?:-q|--query)/],
  ["pacman", /^(?:-Q|--query)/],
  ["nix-env", /^(?:-q|--query)/],
  ["brew", /^--(?:prefix|cellar|repository|cache)$/],
]);
/** To these, "install" is a file's name or mere text. */
const TAKES_TEXT =
  /^(?:echo|printf|grep|rg|sed|awk|mkdir|cd|ls|cat|head|tail|wc|diff|touch|cp|mv|rm|chmod|find|test|\[|which|type|man)$/;
const FETCHES = /^(?:curl|wget|fetch|iwr|irm)$/;

export const install: Hold = ({ shell }, { project, hasCloned }) => {
  const runsDownload =
    shell?.calls.some(({ program }) => FETCHES.test(program)) &&
    shell.calls.some(
      ({ program, operands }) =>
        SHELLS.test(program) || program === "iex" || (/^python/.test(program) && operands.length === 0),
    );
  if (runsDownload) return "it runs a script that it downloads";
  const [first, ...others] = shell?.calls ?? [];
  if (hasCloned && first?.program === "cd" && others.length === 0 && isOwnFolder(first.operands[0] ?? "~", project))
    return "it enters the clone, and the steps are in the project already";
  return firstReason(shell, (call) => installs(call, project) && `"${nameOf(call)}" installs or removes software`);
};

/** Whether a clone of the project would have this name. */
export function isOwnFolder(path: string, project: Project | undefined): boolean {
  const names = [project?.root, project?.package?.name, project?.python?.name];
  return names.some((name) => name !== undefined && basename(name) === basename(path));
}

function installs(call: Call, project: Project | undefined): boolean {
  const { path, program, args, operands } = call;
  const [first = "", second = ""] = operands;
  const isDownloaded = (name: string) => name !== "" && !project?.hasLocalProgram(name);
  if (/^(?:npx|bunx|pnpx)$/.test(program)) return isDownloaded(first) || /^-(?:p|-package)/.test(args[0] ?? "");
  if (/^(?:npm|bun)$/.test(program) && /^(?:exec|x)$/.test(first)) return isDownloaded(second);
  if (onlyAsksForHelp(call) || isLocal(call, project)) return false;
  if (MANAGERS.test(program) || (path.includes("/") && /^(?:install|setup|bootstrap)(?:\.\w*sh)?$/.test(program)))
    return true;
  if (program === "yarn" && operands.length === 0) return true;
  if (/^(?:npm|yarn|pnpm|bun)$/.test(program) && first === "init")
    return second !== "" && !/^(?:-w|--workspace|--scope|--init-[\w-]+)$/.test(args[args.indexOf(second) - 1] ?? "");
  if (/^(?:deno|bun)$/.test(program) && operands.some((word) => /^(?:https?|npm|jsr):/.test(word))) return true;
  const commands = INSTALLS.get(program.replace(/^pip3\.\d+$/, "pip"));
  if (commands) {
    // What follows an option may be its value, as in `npm --prefix a ci`.
    const words = args[0] !== first && first !== "run" ? [first, second] : [first];
    const hasInstall = operands.slice(0, 2).includes("install") && (program !== "git" || first === "lfs");
    return hasInstall || words.some((word) => commands.test(word));
  }
  if (isOwnProgram(call, project) || TAKES_TEXT.test(program)) return false;
  return (
    operands.slice(0, 3).some((word) => /^(?:un|re)?install(?:-[\w-]+)?$/.test(word)) ||
    args.some((word) => /^--install(?!ed)/.test(word))
  );
}

function isLocal({ program, args, operands }: Call, project: Project | undefined): boolean {
  // A manager that is missing belongs to another system, or is a function of the reader's shell.
  if (MANAGERS.test(program) ? !project?.hasProgram(program) : !INSTALLS.has(program)) return false;
  if (QUERY_OPTIONS.get(program)?.test(args[0] ?? "")) return true;
  return args[0] === operands[0] && !TAKES_PACKAGES.test(program) && LOCAL.test(operands.join(" "));
}
