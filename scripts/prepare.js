// npm's `prepare`: builds, and first installs what the build needs where npm has not.
import { execFileSync } from "node:child_process";
import { existsSync } from "node:fs";

// For `npm install --global git+URL`, which pre-commit 4 runs, npm means to install the clone's dev dependencies.
// But it hands the global setting down to that install, which then leaves the clone empty.
if (!existsSync("node_modules/esbuild")) {
  const here = ["--global=false", "--location=project"];
  const all = ["--include=dev", "--include=optional"];
  execFileSync("npm", ["ci", ...here, ...all, "--ignore-scripts", "--prefer-offline", "--no-audit", "--no-fund"], {
    stdio: ["ignore", "ignore", "inherit"],
  });
}
await import("./build.js");
