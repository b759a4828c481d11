// Has the types of a run's blocks checked, beside its steps.

import { setImmediate as pause } from "node:timers/promises";
import { InputError } from "../../model/errors.js";
import type { StaticCheck } from "../../model/observed/static-check.js";
import { formatDuration } from "../../model/units.js";
import type { PlannedDocument } from "../document.js";
import { typeChecks } from "./checks.js";
import type { Answer, Request } from "./messages.js";
import { CompilerProcess } from "./process.js";
import { findCompiler, requestFor, typedBlocks } from "./request.js";

interface Asked {
  process: CompilerProcess;
  answer: Promise<Answer>;
}

/** A step's own limit may be far too short for a compiler. */
const LEAST_PATIENCE = 120_000;

export class TypeChecks {
  private readonly processes: CompilerProcess[] = [];
  /** By the text of the request, as a document may be planned more than once. */
  private readonly asked = new Map<string, Asked>();
  private collected = Promise.resolve();
  private isClosed = false;

  start(documents: () => Iterable<PlannedDocument>): void {
    // A document that could not be collected is asked about when its turn comes.
    this.collected = this.collect(documents).catch(() => {});
  }

  async checksOf(document: PlannedDocument): Promise<StaticCheck[]> {
    const blocks = typedBlocks(document);
    const line = blocks[0]?.block.span.start;
    if (line === undefined) return [];
    const compiler = findCompiler(document.plan.document.source.path);
    if (!compiler && document.settings.types)
      throw new InputError("checking types takes TypeScript 5 or later; npm install --save-dev typescript", line);
    await this.collected;
    if (!compiler || this.isClosed) return [];

    const request = requestFor(document, blocks);
    const asked = this.asked.get(JSON.stringify(request)) ?? this.askAlone(compiler, request);
    const patience = Math.max(document.settings.timeout, LEAST_PATIENCE);
    const giveUp = () => void asked.process.end(`it gave no answer within ${formatDuration(patience)}`);
    const timer = setTimeout(giveUp, Math.min(patience, 2 ** 31 - 1));
    const answer = await asked.answer.finally(() => clearTimeout(timer));
    if ("blocks" in answer) return typeChecks(blocks, answer.blocks, request);
    const message = `typescript could not check the blocks: ${answer.error}; mend that, or set "types": false`;
    const severity = request.isStrict ? "red" : "warning";
    return this.isClosed ? [] : [{ kind: "types", line, subject: "compiler", holds: false, message, severity }];
  }

  async close(): Promise<void> {
    this.isClosed = true;
    await Promise.all(this.processes.map((one) => one.end("the run is over")));
  }

  private async collect(documents: () => Iterable<PlannedDocument>): Promise<void> {
    const byCompiler = new Map<string, CompilerProcess>();
    try {
      for (const document of documents()) {
        const blocks = typedBlocks(document);
        const compiler = blocks.length > 0 && findCompiler(document.plan.document.source.path);
        if (this.isClosed) return;
        if (compiler) {
          const process = byCompiler.get(compiler) ?? this.spawn(compiler);
          byCompiler.set(compiler, process);
          this.ask(process, requestFor(document, blocks));
        }
        // Planning a large site must not keep the first steps waiting.
        await pause();
      }
    } finally {
      for (const process of byCompiler.values()) process.begin();
    }
  }

  private askAlone(compiler: string, request: Request): Asked {
    const asked = this.ask(this.spawn(compiler), request);
    asked.process.begin();
    return asked;
  }

  private ask(process: CompilerProcess, request: Request): Asked {
    const key = JSON.stringify(request);
    const asked = this.asked.get(key) ?? { process, answer: process.ask(request) };
    this.asked.set(key, asked);
    return asked;
  }

  private spawn(compiler: string): CompilerProcess {
    const process = new CompilerProcess(compiler);
    this.processes.push(process);
    return process;
  }
}
