import { expect, test } from "vitest";
import { MAY_OPEN_SHELL, opensShell } from "../../../src/execute/shell/source/new-shell.ts";
import { fence } from "../../support/markdown.js";
import { project } from "../../support/project.js";

const lines = (text) => text.trim().split(/\s*[\n|]\s*/);

test("a shell is seen through the commands that start it", () => {
  const commands = lines(`
    bash | /bin/zsh -l | bash --rcfile x | exec -l $SHELL | exec -a name bash | \${SHELL:-/bin/sh} | env -i A=b bash --norc
    /usr/bin/env -u A sh | command bash | nice -n 5 bash | arch -x86_64 zsh | sudo -s | exec sudo -s | sudo -iu tea
    sudo -u tea -i | sudo -E bash | sudo su | sudo su - tea | su -s /bin/sh tea | doas -s | newgrp docker | chroot /mnt
    chroot /mnt /bin/sh | unshare -r | nsenter -t 1 -m | ssh -p 22 tea@pot | ssh -t pot bash | vagrant ssh | vagrant ssh web
    poetry shell | pipenv shell | hatch shell test | pixi shell -e test | uv run bash | conda run -n tea bash
    nix-shell | nix-shell -p a b | nix develop .#tea | nix develop -c zsh | guix shell a b | flox activate
    docker run -it --rm -v a:/b alpine sh | sudo docker exec -i -t pot /bin/bash -l | podman run -ti pot bash
    docker compose exec web sh | docker-compose run web bash | kubectl exec -it pot -- sh | lxc exec pot -- bash`);
  expect(commands.filter((command) => !opensShell(command.split(" ")) || !MAY_OPEN_SHELL.test(command))).toEqual([]);
});

test("a command that only names a shell, or gives it work, starts none", () => {
  const commands = lines(`
    bash x.sh | bash -c x | bash --version | env | env A=b make | env bash x.sh | command -v bash | which bash | exec | nice
    sudo apt install zsh | sudo chsh -s /bin/zsh | sudo -v | sudo -l | sudo -s make | sudo -u sh make | su -c make tea
    su tea -c make | chroot /mnt make | ssh pot uptime | ssh -N -L 1:a:2 pot | ssh -T git@pot | ssh -V | vagrant ssh -c make
    poetry run pytest | poetry shell --help | uv run | poetry add sh | nix-shell -p a --run make | nix develop -c make
    nix build | guix shell a -- make | docker pull bash | docker run -dit pot sh | docker run -it pot sh -c make
    docker run pot sh | docker exec -it pot apk add bash | docker run -it pot make | kubectl completion bash`);
  expect(commands.filter((command) => opensShell(command.split(" ")))).toEqual([]);
});

async function warningsOf(document) {
  const report = await project({ "doc.md": document }).json("doc.md");
  expect(report.status).toBe("passed");
  return report.steps.flatMap(({ warnings = [] }) => warnings.map(({ line, message }) => `${line} ${message}`));
}

test.for([
  [fence("bash", "env A=b bash", "echo $HOME"), /^2 `env A=b bash` got no input/],
  [fence("bash", "true", "cd . && nice sh", "true"), /^3 `nice sh` got no input/],
  [fence("bash", "exec env bash", "false"), /^2 .*replaced the shell/],
  [fence("bash", "exec echo unknown wrapper", "false"), /^2 .*replaced the shell/],
  [fence("bash", "if true; then exec env bash; fi", "false"), /^2 .*replaced the shell/],
  [fence("console", "$ env bash", "$ echo tea", "tea"), /^2 `env bash` got no input/],
])("the lines after it get a warning: %#", async ([document, warning]) => {
  expect(await warningsOf(document)).toEqual([expect.stringMatching(warning)]);
});

test("a shell that has input, comes last or is not reached gets none", async () => {
  const document = [
    fence("bash", "env bash <<<true", "echo true | env bash", "[ -e none ] && env bash", "true || bash", "env bash"),
    fence("bash", "if true; then exec echo done; fi", "false"),
    fence("console", "$ true", "$ env bash"),
    fence("console interactive", "$ env PS1='tea> ' sh", "tea> exit", "$ true"),
  ];
  expect(await warningsOf(document.join(""))).toEqual([]);
});

test("a later line that fails names it", async () => {
  const p = project({
    "after.md": fence("bash", "env A=b bash", "printenv A"),
    "before.md": fence("bash", "false", "env bash", "true"),
  });
  expect((await p.expect(1, "after.md")).stdout).toContain("`env A=b bash` got no input");
  expect((await p.expect(1, "before.md")).stdout).not.toContain("got no input");
});
