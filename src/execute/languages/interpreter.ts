import type { Line } from "../../model/document.js";
import type { Action, Interpreted, Method } from "../../model/plan.js";
import { shellQuote } from "../../model/text.js";
import { Capture, type Budget } from "../capture.js";
import { LiveProcess } from "../live.js";
import type { Outlet } from "../machine.js";
import { whyMissing } from "../program.js";
import { couldNotRun, type Execution } from "../scripts.js";
import type { Session } from "../session.js";
import type { Shell } from "../shell.js";
import pythonKernel from "./kernel.py?raw";

/** What a language needs for its blocks to run one after another in a process that stays alive. */
export interface Kernel {
  program: string;
  /** The arguments that start it. It gets its pipes and token in MDRUN_KERNEL, as JSON. */
  args: string[];
  settings?: (shell: Shell) => object;
  /** Gives the order that runs the code, or the failure if it cannot be compiled. */
  prepare(code: Line[], shell: Shell): Promise<{ order: object } | Execution>;
}

const KERNELS: Record<Interpreted, () => Promise<Kernel>> = {
  js: async () => (await import("./node.js")).nodeKernel("js"),
  ts: async () => (await import("./node.js")).nodeKernel("ts"),
  python: async () => ({
    program: "python3",
    args: ["-u", "-c", pythonKernel],
    prepare: async (code, { scripts }) => ({ order: { file: scripts.write("py", code) } }),
  }),
};

interface Running {
  live: LiveProcess;
  outlet: Outlet;
}

/** One live interpreter for each language and scope. It starts with the folder and variables of the scope's shell. */
export class Interpreters {
  private readonly running = new Map<Shell, Partial<Record<Interpreted, Running>>>();

  constructor(
    private readonly session: Session,
    private readonly documentFolder: string,
  ) {}

  async run(
    { language, intervalsOutlast, isLast }: Extract<Method, { kind: "interpreter" }>,
    code: Line[],
    shell: Shell,
    budget: Budget,
    { mergesStreams }: Action,
  ): Promise<Execution> {
    const kernel = await KERNELS[language]();
    const prepared = await kernel.prepare(code, shell);
    if (!("order" in prepared)) return prepared;
    const own = this.running.get(shell) ?? {};
    this.running.set(shell, own);
    let running = own[language];
    if (!running?.live.isAlive) {
      const missing = await whyMissing(kernel.program, shell, budget);
      if (missing) return couldNotRun(missing);
      running = own[language] = await this.start(kernel, shell, budget);
    }

    const { live, outlet } = running;
    const capture = new Capture(budget);
    outlet.sink = mergesStreams ? (_, bytes) => capture.sink("stdout", bytes) : capture.sink;
    const { status, ending, fields } = await live.order(
      JSON.stringify({ ...prepared.order, mergesStreams, intervalsOutlast, isLast }),
      capture,
    );
    await outlet.flush();
    outlet.sink = undefined;
    // Node's test runner reports once in a process's life, so a later block's tests would pass unseen.
    if (code.some(({ text }) => /["']node:test["']/.test(text))) own[language] = undefined;
    const { stdout, stderr } = capture.take();
    const { scripts } = shell;
    const message = mergesStreams ? stdout : stderr;
    const clues =
      status === 0 ? [] : [scripts.locate(fields.where), scripts.blamedIn(message), importNamedIn(message, code)];
    return {
      status,
      stdout: scripts.translate(stdout, false),
      stderr: scripts.translate(stderr, false),
      where: clues.find(({ length }) => length > 0) ?? [],
      stopped: budget.reason,
      warning:
        ending && `${kernel.program} ended here, so later ${language} blocks start without the earlier ones' state`,
    };
  }

  private async start(kernel: Kernel, shell: Shell, budget: Budget): Promise<Running> {
    const { machine } = shell;
    const state = await shell.exportState(budget);
    const outlet = await machine.outlet();
    const live = await LiveProcess.start(machine, shell.env, (pipes, token) => {
      const settings = { ...pipes, token, documentFolder: this.documentFolder, ...kernel.settings?.(shell) };
      const command = [kernel.program, ...kernel.args].map(shellQuote).join(" ");
      const streams = `>${shellQuote(outlet.stdout)} 2>${shellQuote(outlet.stderr)}`;
      const script = `${state}\nexport MDRUN_KERNEL=${shellQuote(JSON.stringify(settings))}\nexec ${command} ${streams}`;
      return [machine.shell, machine.write("start", script)];
    });
    this.session.adopt({ close: () => live.close().then(() => outlet.flush().then(outlet.release, outlet.release)) });
    return { live, outlet };
  }
}

/** Node names the module that it cannot find, but not the line that imports it. */
function importNamedIn(message: string, code: Line[]): Line[] {
  const missing = /Cannot find (?:package|module) '([^']+)'/.exec(message.slice(-65536))?.[1];
  const imported = ({ text }: Line) => /\b(?:from|import)\W*["'](?:\.+\/)*([^"']+)/.exec(text)?.[1];
  const isMissing = (name?: string) => !!name && !!missing && (name.startsWith(missing) || missing.endsWith(name));
  return code.filter((line) => isMissing(imported(line))).slice(0, 1);
}

/** Shell code that runs one block as a whole program, or the failure if it cannot be compiled. */
export async function scriptCommand(
  language: Interpreted,
  code: Line[],
  shell: Shell,
  budget: Budget,
): Promise<string | Execution> {
  const kernel = await KERNELS[language]();
  const missing = await whyMissing(kernel.program, shell, budget);
  const prepared = missing ? couldNotRun(missing) : await kernel.prepare(code, shell);
  if (!("order" in prepared)) return prepared;
  const settings = shellQuote(JSON.stringify({ only: prepared.order, ...kernel.settings?.(shell) }));
  return `export MDRUN_KERNEL=${settings}; exec ${[kernel.program, ...kernel.args].map(shellQuote).join(" ")}`;
}
