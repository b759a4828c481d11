import { chromium } from "playwright-core";
import { afterAll, beforeAll, describe, expect, test } from "vitest";
import { fence } from "../support/markdown.js";
import { project } from "../support/project.js";
import { lacks, pathOf } from "../support/tools.js";

const FILES = {
  "a.md": `# Fine\n\n${fence("bash", "true")}`,
  "b.md": [
    "---\ntitle: Matter\n---\n# Kettle\n\nSome **bold** prose, a [trap](javascript:window.ran=1) and ![a picture](http://127.0.0.1:9/x.png).\n\n",
    "<script>window.ran = 1</script>\n\n| a | b |\n|---|---|\n| 1 | 2 |\n\n",
    fence("bash hide", "HIDDEN_STEP=1"),
    fence("console", "@@$ HIDDEN_LINE=1", "$ echo '<img src=x onerror=window.ran=1>'", "old"),
  ].join(""),
};

describe.skipIf(lacks("chromium"))("in Chromium", () => {
  let browser;
  beforeAll(async () => void (browser = await chromium.launch({ executablePath: pathOf("chromium") })));
  afterAll(() => browser.close());

  async function open(options) {
    const p = project(FILES);
    await p.expect(1, "--report html -o r.html .");
    const page = await browser.newPage(options);
    const requests = [];
    page.on("request", (request) => requests.push(request.url()));
    await page.goto(`file://${p.path("r.html")}`);
    return { page, requests };
  }

  test("failures come first, as readers see them, with the diff beside the code", async () => {
    const { page } = await open({ viewport: { width: 1200, height: 800 } });
    expect(await page.locator(".document > summary").allInnerTexts()).toEqual([
      expect.stringContaining("b.md"),
      expect.stringContaining("a.md"),
    ]);
    expect([await page.innerText("article strong"), await page.locator("article td").count()]).toEqual(["bold", 2]);
    expect(await page.innerText(".failed .code")).not.toContain("HIDDEN");
    expect(await page.innerText("body")).not.toMatch(/HIDDEN_STEP|Matter/);
    const [code, diff] = await Promise.all(
      [".failed .code", ".failed .diff"].map((part) => page.locator(part).boundingBox()),
    );
    expect(diff.x).toBeGreaterThanOrEqual(code.x + code.width);
    await page.click(".failures a");
    expect(await page.innerText(":target ins")).toBe("+ <img src=x onerror=window.ran=1>");
  });

  test("it loads nothing and runs nothing", async () => {
    const { page, requests } = await open();
    expect(await page.locator("script, img, [href^=javascript]").count()).toBe(0);
    expect(requests).toHaveLength(1);
  });

  test.each([
    ["light", "rgb(255, 255, 255)"],
    ["dark", "rgb(20, 24, 29)"],
  ])("it follows the %s theme, and fits a phone", async (colorScheme, background) => {
    const { page } = await open({ colorScheme, viewport: { width: 380, height: 800 } });
    expect(
      await page.evaluate("[getComputedStyle(document.body).backgroundColor, document.documentElement.scrollWidth]"),
    ).toEqual([background, 380]);
  });
});
