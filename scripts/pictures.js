// Takes the README's two pictures from real runs. It needs Chromium on the PATH.
import { cpSync, mkdtempSync, rmSync } from "node:fs";
import { tmpdir } from "node:os";
import { join, resolve } from "node:path";
import { execaSync } from "execa";
import { chromium } from "playwright-core";

const STYLES = {
  1: "font-weight:bold",
  2: "color:#8b96a3",
  31: "color:#ff7f78",
  32: "color:#56cc7b",
  33: "color:#dfb54b",
  36: "color:#6cc7dd",
};

function terminalHtml(text) {
  const escaped = text.replace(/[&<]/g, (char) => `&#${char.charCodeAt(0)};`);
  const body = escaped.replace(/\x1b\[(\d+)m/g, (_, code) =>
    STYLES[code] ? `<span style="${STYLES[code]}">` : "</span>",
  );
  return `<pre style="margin:0;padding:16px;width:max-content;background:#14181d;color:#e2e7ed;font:13px/1.4 'DejaVu Sans Mono',monospace">${body}</pre>`;
}

const folder = mkdtempSync(join(tmpdir(), "mdrun-pictures-"));
const report = join(folder, "report.html");
const env = { FORCE_COLOR: "1", MDRUN_ALLOW_EXECUTE: undefined };
const mdrun = (cwd, ...args) =>
  execaSync("node", [resolve("dist/mdrun.cjs"), ...args], { cwd, reject: false, env }).stdout;
const browser = await chromium.launch({ executablePath: execaSync("which", ["chromium"]).stdout });
const page = await browser.newPage({ viewport: { width: 960, height: 400 }, deviceScaleFactor: 1.5 });

// In a copy, the example is a project of its own, without this one's config.
const example = join(folder, "tea-timer");
cpSync("examples/tea-timer", example, { recursive: true });
await page.setContent(terminalHtml(`$ mdrun try\n${mdrun(example, "try")}`));
await page.locator("pre").screenshot({ path: "docs/images/terminal.png" });
mdrun(".", "--report", `html=${report}`, "runbooks/service-proof.md", "fixtures/drifted.md");
await page.goto(`file://${report}`);
await page.screenshot({ path: "docs/images/report.png", fullPage: true });

await browser.close();
rmSync(folder, { recursive: true });
