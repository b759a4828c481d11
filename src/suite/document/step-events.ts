import type { RunEvent, StepResult } from "../../model/report.js";

type StepEnd = Extract<RunEvent, { type: "step-end" }>;

/** Passes a document's events on. Once a verdict may yet change, it holds back the ends of steps, and keeps their order. */
export class StepEvents {
  private held?: StepEnd[];

  constructor(private readonly deliver: (event: RunEvent) => void) {}

  readonly emit = (event: RunEvent): void => {
    if (event.type === "step-end" && this.held) this.held.push(event);
    else this.deliver(event);
  };

  hold(): void {
    this.held ??= [];
  }

  /** `results` are the final ones of all steps. */
  release(results: StepResult[]): void {
    const { held = [] } = this;
    held.forEach((event, index) => this.deliver({ ...event, result: results.at(index - held.length) ?? event.result }));
  }
}
