// What a copy holds depends in part on its document. The questions are noted, to tell which other documents it suits.

import type { ProjectRoot } from "../../files/project-root.js";
import type { Action } from "../../model/plan.js";
import { Mentions } from "./mentions.js";

export interface CopyRequest {
  /** The document and its hooks, which tell what they will reach for. */
  code: string;
  /** Those that run, which tell the interpreters that they need. */
  actions: readonly Action[];
  /** The build hook that has run in the real project before it. */
  build?: string;
  /** A container sees nothing outside the copy, so the copy can borrow nothing. */
  isSelfContained: boolean;
  signal: AbortSignal;
}

/** One document, as its copy sees it. */
export class Needs {
  private readonly answers: [question: (needs: Needs) => unknown, answer: string | undefined][] = [];
  private known?: Mentions;

  constructor(
    readonly project: ProjectRoot,
    readonly request: CopyRequest,
  ) {}

  get mentions(): Mentions {
    return (this.known ??= new Mentions(this.project, this.request.code, this.request.actions));
  }

  /** Whatever a copy takes from its document must be asked through this. The answer must be plain data. */
  ask<Answer>(question: (needs: Needs) => Answer): Answer {
    const answer = question(this);
    this.answers.push([question, JSON.stringify(answer)]);
    return answer;
  }

  /** Whether the copy that was made for this document is the one that the other would get. */
  areThoseOf(other: Needs): boolean {
    return this.answers.every(([question, answer]) => JSON.stringify(question(other)) === answer);
  }
}
