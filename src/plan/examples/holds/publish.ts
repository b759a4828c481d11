import { shorten } from "../../../model/text.js";
import { isOwnProgram, nameOf, onlyAsksForHelp } from "./calls.js";
import { firstReason, type Hold } from "./hold.js";

/** All that these do, they do to some account or other machine. */
const REMOTE =
  /^(?:aws|gcloud|gsutil|az|kubectl|helm|oc|terraform|tofu|pulumi|cdk|sam|serverless|sls|heroku|vercel|now|netlify|fly|flyctl|firebase|wrangler|doctl|surge|gh|glab|hub|twine|np|release-it|semantic-release|gh-pages|ansible(?:-playbook)?|ssh|scp|sftp|ssh-copy-id|ftp|telnet|dig|nslookup|whois|sendmail|mail|ngrok)$/;
const PUBLISHES =
  /^(?:publish|deploy|release|upload|push|login|logout|adduser|unpublish|deprecate|dist-tag|yank)(?::[\w:-]+)?$/;
const CLIENTS = /^(?:curl|wget|https?|xh|ping|nc|ncat)$/;
/** They take a URL or one of those words as text. */
const OFFLINE = /^(?:echo|printf|export|sed|grep|awk|test|\[|jq|cat|cd|ls|mkdir|touch|rm|cp|mv|man|basename|dirname)$/;
const LOOPBACK = /^(?:\w+:\/\/)?(?:[^@/]*@)?(?:localhost|127(?:\.\d+){3}|0\.0\.0\.0|\[::1\]|(?=:\d))(?:[:/?]|$)/;

export const publish: Hold = ({ shell }, { project, isOffline, variables }) =>
  firstReason(shell, (call) => {
    const { path, program, args, operands } = call;
    if (onlyAsksForHelp(call) || OFFLINE.test(program)) return undefined;
    const reason = `"${nameOf(call)}" publishes something, or talks to another machine`;
    if (program === "git")
      return (
        operands
          .slice(0, args[0] === operands[0] ? 1 : 2)
          .some((word) => /^(?:push|pull|fetch|ls-remote|send-email)$/.test(word)) && reason
      );
    if (REMOTE.test(program) || (program === "rsync" && operands.some((word) => /^[^/]+:/.test(word)))) return reason;
    if (
      /^(?:npm|yarn|pnpm)$/.test(program) &&
      /^(?:view|info|search|outdated|whoami|owner|token|access|version)$/.test(operands[0] ?? "")
    )
      return reason;
    const words = [...(path.includes("/") ? [program.replace(/\.\w+$/, "")] : []), ...operands.slice(0, 2)];
    if (!isOwnProgram(call, project) && words.some((word) => PUBLISHES.test(word))) return reason;
    const url = args
      .map(
        (word) =>
          /^(?:--?[\w-]+=)?((?:https?|ftp|wss?|ssh|git|postgres\w*|mysql|redis|mongodb):\/\/\S*)$/.exec(word)?.[1],
      )
      .find((one) => one && !LOOPBACK.test(one));
    if (url && (!isOffline || CLIENTS.test(program))) return `it makes a request to ${shorten(url, 60)}`;
    const isComputed = (word: string) => {
      const name = /^(?:\w+:\/\/)?\$\{?(\w+|\()/.exec(word)?.[1] ?? "";
      return name === "(" || variables.has(name) || shell?.assigned.has(name);
    };
    return (
      !(isOffline && operands.some(isComputed)) &&
      CLIENTS.test(program) &&
      !operands.some((word) => LOOPBACK.test(word)) &&
      `"${program}" makes a request to a host that may not be this one`
    );
  });
