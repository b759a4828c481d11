import { basename } from "node:path";
import { shellQuote } from "../../../model/text.js";
import type { Machine } from "../../machine.js";

export type Dialect = Machine["shell"] | "zsh";

/** What a shell is to do with one file of code. */
export interface Order {
  /** In the machine's scratch folder. Without one, the document's EXIT trap is run. */
  file?: string;
  /** The status that the EXIT trap sees. */
  status?: number;
  /** Long names of `set` options. */
  options: readonly string[];
  /** The paths to write to. Without them, the streams stay as the command before left them. */
  streams?: { terminal: string } | { stdout: string; stderr?: string };
  /** The streams are opened for the whole shell, so that they outlast the file: for an EXIT trap, or a next command. */
  holdsStreams: boolean;
  /** The previous command's PIPESTATUS and `$?`, to be restored. `isNamed`: this command's text has PIPESTATUS. */
  pipe?: { statuses: number[]; status: number; isNamed: boolean };
  driverFlags: Partial<Record<keyof typeof FLAGS, boolean>>;
}

/** The letters that the drivers know. */
const FLAGS = {
  /** Goes on from the last command, as in a terminal. */
  continues: "c",
  /** The runner's own code, which must not change the `$?`, `$_` or options that the next command sees. */
  isOwn: "o",
  usesTraps: "t",
  /** An EXIT trap that it sets runs when it ends. */
  endsLikeScript: "s",
  closesStreams: "z",
  closesFiles: "f",
  /** A later command reads the `$_` or PIPESTATUS that this one leaves. */
  savesLastCommand: "r",
  readsPipeStatus: "p",
  /** The document itself has asked for these options, which the runner also turns on. */
  errtrace: "E",
  functrace: "T",
};

/** Writes orders as the shell code that one process reads from its control pipe. */
export class Orders {
  private readonly known = new Map<string, string>();

  constructor(private readonly dialect: Dialect) {}

  /**
   * bash reads a pipe one byte at a time. So an order's text, which seldom differs from an earlier one's, is kept in a
   * variable, and little more than the file's name is sent.
   */
  format(order: Order): string {
    if (this.dialect === "sh") return forSh(order);
    if (this.dialect === "zsh") return forZsh(order);
    const text = forBash(order);
    const isNew = !this.known.has(text);
    const name = this.known.get(text) ?? `__m${this.known.size}`;
    this.known.set(text, name);
    return `${isNew ? `${name}=${shellQuote(text)};` : ""}__n=${basename(order.file ?? "")};\\eval "$${name}"\n__me`;
  }
}

function forBash(order: Order): string {
  const { file, streams, holdsStreams, driverFlags, status = 0 } = order;
  const start = `__mdrun_begin ${settings(order)}${driverFlags.continues ? `; ${restoreLastCommand(order)}` : ""}`;
  if (!holdsStreams) return `${start}; \\. "$__mdrun_file" ${redirections(order)}; __mdrun_end`;
  // The status pipe is kept on a descriptor, in case the step removes its path.
  const open = streams ? `\\exec 253>&1 ${redirections(order)}; ` : "";
  const run = file
    ? '\\. "$__mdrun_file" 253>&-; if { __mdrun_after; } 2>/dev/null; then __mdrun_clean_up "$__mdrun_stop"; fi'
    : `__mdrun_clean_up ${status}`;
  return `${open}{ ${start}; } 2>/dev/null; ${run}; __mdrun_end`;
}

/** Gives `$?`, `$_` and PIPESTATUS their values. A failure before `&&` sets off neither errexit nor ERR. */
function restoreLastCommand({ pipe }: Order): string {
  const withoutPipe = '__mdrun_resume "$__mdrun_word" && \\: "$__mdrun_word"';
  if (!pipe) return withoutPipe;
  const { statuses, status, isNamed } = pipe;
  const pipeline = statuses.map((one) => `(\\builtin exit ${one})`).join(" | ");
  const endingWith = (result = 0) => {
    const isNegated = result !== status;
    const negation = result === 0 ? 1 : 0;
    const givesStatus = !isNegated || negation === status;
    // In bash 3.2 a trap may have overwritten PIPESTATUS. No pipeline then gives both, so one is chosen.
    if (!givesStatus && !isNamed) return withoutPipe;
    return `\\: "$__mdrun_word"; ${isNegated ? "! " : ""}${pipeline}${status === 0 ? "" : " && \\:"}`;
  };
  const [usual, underPipefail] = [endingWith(statuses.at(-1)), endingWith(statuses.findLast((one) => one !== 0))];
  return usual === underPipefail ? usual : `if [[ -o pipefail ]]; then ${underPipefail}; else ${usual}; fi`;
}

function forSh(order: Order): string {
  const file = shellQuote(order.file ?? "");
  const run = order.file ? `\\command . ${file}` : `__mdrun_clean_up ${order.status ?? 0}`;
  return `__mdrun_begin ${file} ${settings(order)} && \\:; ${run} ${redirections(order)} && \\:; __mdrun_end`;
}

/** An interrupt abandons the first line. Only at the top level are the EXIT trap and xtrace to be had. */
function forZsh(order: Order): string {
  const { file, driverFlags, status = 0 } = order;
  const run = file ? `\\builtin . ${shellQuote(file)}` : `__mdrun_clean_up ${status}`;
  const start = `__mdrun_begin ${settings(order)}; \\builtin setopt "\${__mdrun_wanted[@]}"; __mdrun_resume && \\:`;
  const listing = shellQuote(`${file}.traps`);
  const takeTrap = `\\builtin trap >|${listing}; __mdrun_take_trap ${listing} && \\builtin trap - EXIT; `;
  const end = `__mdrun_code=$?; __mdrun_keep_options; [[ ! -o xtrace ]] || __mdrun_had+=" xtrace"; \\builtin unsetopt xtrace`;
  return `${start}; ${run} ${redirections(order)}\n${end}; ${file && driverFlags.usesTraps ? takeTrap : ""}__mdrun_end`;
}

function settings({ driverFlags, options }: Order): string {
  let letters = "-";
  for (const name in driverFlags)
    if (driverFlags[name as keyof typeof FLAGS]) letters += FLAGS[name as keyof typeof FLAGS];
  return [letters, ...options].join(" -o ");
}

function redirections({ streams }: Order): string {
  if (!streams) return "";
  if ("terminal" in streams) return `<>${shellQuote(streams.terminal)} >&0 2>&0`;
  return `</dev/null >${shellQuote(streams.stdout)} 2>${streams.stderr ? shellQuote(streams.stderr) : "&1"}`;
}
