import { normalize } from "node:path";
import type { Project } from "../../../model/project.js";
import { isOwnProgram, nameOf, onlyAsksForHelp, type Call } from "./calls.js";
import { firstReason, type Hold, type Knowledge } from "./hold.js";
const CHANGES_SYSTEM =
  /^(?:sudo|doas|su|pkexec|systemctl|service|launchctl|rc-service|rc-update|supervisorctl|pm2|reboot|shutdown|halt|mount|umount|mkfs.*|fdisk|diskutil|chsh|passwd|user(?:add|del|mod)|adduser|groupadd|crontab|iptables|nft|ufw|sysctl|modprobe|ldconfig|update-alternatives|defaults|gsettings|setx|killall|pkill|docker|docker-compose|podman|vagrant|minikube|kind|ssh-add|createdb|dropdb)$/;
/** They would open a window on the user's desktop, or take the clipboard. */
const DESKTOP =
  /^(?:open|xdg-open|start|code|subl|atom|gedit|vim?|nvim|nano|emacs|\$\{?(?:EDITOR|VISUAL)\}?|pbcopy|pbpaste|xclip|xsel|wl-copy|tmux|screen)$/;
const WRITES_ALL = /^(?:rm|rmdir|mv|tee|mkdir|touch|chmod|chown|chgrp|truncate|shred|unlink|rimraf|trash|cd|pushd)$/;
const WRITES_LAST = /^(?:cp|ln|install|rsync)$/;
const CHANGES_FILES = /^(?:-i.*|--in-place.*|--write|-w|--fix|-delete|-exec(?:dir)?|-[xX]|--exec(?:-batch)?)$/;
const HARMLESS = /^(?:\/tmp|\/var\/tmp|\/dev\/(?:null|std\w+|tty|fd))(?:\/|$)/;

export const system: Hold = ({ shell }, knowledge) =>
  firstReason(shell, (call) => !onlyAsksForHelp(call) && whyNotOurs(call, knowledge));

export const writesOutside: Hold = ({ shell, file }, knowledge) => {
  const written = [
    ...(file ? [file.path] : []),
    ...(shell?.writes ?? []),
    ...(shell?.calls.flatMap((call) => pathsWrittenBy(call, knowledge)) ?? []),
  ];
  const variables = new Map([...knowledge.variables, ...(shell?.assigned ?? [])]);
  const outside = written.find((path) => isOutside(path, variables, knowledge.project));
  return outside && `it may change ${outside}, outside the project and the temporary folder`;
};

function whyNotOurs(call: Call, { project, isConfined }: Knowledge): string | undefined {
  const { program, args } = call;
  if (isOwnProgram(call, project)) return staysRunning(call);
  const isGlobal = args.includes("--system") || (args.includes("--global") && !project?.isDisposable);
  const killsByNumber =
    program === "kill" && args.some((word) => /^\d+$/.test(word) || (!isConfined && word.startsWith("$(")));
  if (CHANGES_SYSTEM.test(program) || killsByNumber || (program === "git" && isGlobal))
    return `"${nameOf(call)}" acts on the whole machine`;
  return DESKTOP.test(program) ? `"${program}" is for a person at the desktop` : staysRunning(call);
}

function staysRunning(call: Call): string | undefined {
  const { program, args, operands } = call;
  const [task = ""] = operands[0] === "run" ? operands.slice(1) : operands;
  const isServer =
    /^(?:http\.server|http-server|serve|live-server|nodemon|uvicorn|gunicorn|watch|jupyter)$/.test(program) ||
    (!/^(?:echo|printf|cd|mkdir|ls|git|cat|grep)$/.test(program) &&
      /^(?:dev|serve|runserver|watch|preview)$/.test(task)) ||
    /^(?:(?:npm|yarn|pnpm|bun) (?:run )?start|flask run|tail -[fF])\b/.test(`${program} ${args.join(" ")}`) ||
    args.includes("--watch");
  return isServer ? `"${nameOf(call)}" is a service that does not end, and needs the ready attribute` : undefined;
}

function pathsWrittenBy({ program, args, operands }: Call, { isConfined }: Knowledge): string[] {
  // What an option means is a guess. What deletes stays held back, as the temporary folder is open to it.
  const isCertain = WRITES_ALL.test(program) || WRITES_LAST.test(program) || /^(?:find|fd|fdfind)$/.test(program);
  if (isConfined && !isCertain) return [];
  const named = args.flatMap((word, at) => {
    if (/^(?:-[oOC]|--out(?:put|file|-?dir)?|--prefix|--dest\w*)$/.test(args[at - 1] ?? "")) return word;
    return /^(?:of|--out(?:put|file|-?dir)?|--prefix)=(.*)/.exec(word)?.[1] ?? [];
  });
  if (WRITES_LAST.test(program)) return operands.slice(-1);
  // sed's script may start with a slash too.
  const paths = program === "sed" ? operands.slice(1) : operands;
  const changesFiles = program !== "grep" && args.some((word) => CHANGES_FILES.test(word));
  return WRITES_ALL.test(program) || changesFiles ? [...paths, ...named] : named;
}

function isOutside(path: string, variables: Knowledge["variables"], project: Project | undefined): boolean {
  const [, name = ""] = /^\$\{?(\w+)/.exec(path) ?? [];
  // A throw-away copy has a home of its own, but other users' homes are still theirs.
  if (/^~(?:\/|$)/.test(path) || /^(?:HOME|XDG_\w+)$/.test(name)) return !project?.isDisposable;
  if (name === "") return /^[/~]/.test(path) && !HARMLESS.test(normalize(path));
  if (/^(?:PWD|OLDPWD|TMPDIR|_|\d)$/.test(name)) return false;
  const words = variables.get(name);
  // With a variable that nothing set, "$BUILD/bin" is /bin.
  if (!words) return true;
  const others = new Map(variables).set(name, []);
  return words.some((word) => isOutside(word, others, project));
}
