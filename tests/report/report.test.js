// Opens reports in headless Chromium. Needs polc and chromium on the PATH, or CHROMIUM set.
// With SCREENSHOTS set to a folder, it saves a picture of each page there.

import assert from "node:assert/strict";
import { execFileSync, spawnSync } from "node:child_process";
import { mkdtempSync, readFileSync, rmSync, writeFileSync } from "node:fs";
import { tmpdir } from "node:os";
import { join } from "node:path";
import { after, test } from "node:test";
import { pathToFileURL } from "node:url";
import { chromium } from "playwright-core";

const folder = mkdtempSync(join(tmpdir(), "polc-"));
const executablePath = process.env.CHROMIUM ?? execFileSync("which", ["chromium"], { encoding: "utf8" }).trim();
const browser = await chromium.launch({ executablePath, args: ["--disable-background-networking", "--disable-component-update", "--disable-quic"] });
after(async () => {
  await browser.close();
  rmSync(folder, { recursive: true });
});

const example = (name) => readFileSync(new URL(`../../examples/${name}`, import.meta.url), "utf8");
const HOSTILE = `<script>alert(1)</script> "x" <img src=x onerror=alert(2)>`;

function large() {
  const task = (index) => `task "Step ${index}" [20min, ${40 + (index % 5) * 10}min] by R${index % 3}`;
  const group = (first) => `${task(first)} wait [5min, 3d] ${task(first + 1)} parallel { ${task(first + 2)} branch { ${task(first + 3)} ${task(first + 4)} } }`;
  const flow = Array.from({ length: 40 }, (_, index) => group(5 * index)).join("\n");
  return `import std.duties window [2026-03-02, 2026-05-01] roles { R0: Ana, Ben R1: Cleo, Dev R2: Eli, Fay }
    reb { enable R0 during Mon-Fri 08:00-16:00 enable R1 during Mon-Fri 09:00-17:00 enable R2 during Mon-Fri 10:00-18:00 }
    workflow Large { ${flow} }\napply starter_ends()\napply one_task_at_a_time()`;
}

const programs = {
  small: { text: example("round_trip.pol"), tasks: 4, conflict: 0 },
  conflict: { text: example("round_trip.pol").replace("08:00-20:00", "08:00-18:00"), tasks: 4, conflict: 2 },
  hostile: { text: example("round_trip.pol").replace(/OutwardJourney|TrainDriver|Alice|RoundTrip|DriverRests/g, (name) => JSON.stringify(HOSTILE + name)), tasks: 4, conflict: 0 },
  large: { text: large(), tasks: 200, conflict: 0 },
};

/** The contrast ratio of an element's text against the page, as WCAG defines it. */
function contrast(element) {
  const light = (color) => {
    const [red, green, blue] = color.match(/[\d.]+/g).map((value) => ((value / 255 + 0.055) / 1.055) ** 2.4);
    return 0.2126 * red + 0.7152 * green + 0.0722 * blue + 0.05;
  };
  const [text, page] = [light(getComputedStyle(element).color), light(getComputedStyle(document.body).backgroundColor)];
  return Math.max(text / page, page / text);
}

for (const [name, { text, tasks, conflict }] of Object.entries(programs)) {
  for (const [look, media] of Object.entries({ light: { colorScheme: "light" }, dark: { colorScheme: "dark" }, print: { colorScheme: "dark", media: "print" } })) {
    test(`${name}, ${look}`, async () => {
      writeFileSync(join(folder, `${name}.pol`), text);
      assert.equal(spawnSync("polc", ["report", `${name}.pol`, "-o", `${name}.html`], { cwd: folder }).status, conflict ? 1 : 0);
      const page = await browser.newPage({ viewport: { width: look === "print" ? 720 : 1200, height: 800 } });
      const events = [];
      ["request", "dialog", "console", "pageerror"].forEach((event) => page.on(event, () => events.push(event)));
      await page.emulateMedia(media);
      await page.goto(pathToFileURL(join(folder, `${name}.html`)).href);

      assert.deepEqual(events, ["request"]);
      assert.equal(await page.locator("script, img").count(), 0);
      assert.equal(await page.locator(".task").count(), tasks);
      assert.equal(await page.locator(".task.conflict").count(), conflict);
      assert.equal(await page.locator(".track .overrun").count(), conflict ? 1 : 0);
      assert.equal(await page.locator(".track .start").count(), conflict || tasks);
      assert.ok(await page.evaluate(() => document.documentElement.scrollWidth <= innerWidth), "the page scrolls sideways");
      assert.equal((await page.evaluate(() => getComputedStyle(document.body).backgroundColor)) === "rgb(255, 255, 255)", look !== "dark");
      for (const selector of ["h1", ".task small", ".verdicts li"]) {
        assert.ok((await page.locator(selector).first().evaluate(contrast)) >= 4.5, selector);
      }
      if (name === "hostile") {
        assert.equal(await page.locator(".task b").first().textContent(), `${HOSTILE}OutwardJourney`);
      }
      if (process.env.SCREENSHOTS) {
        await page.screenshot({ path: join(process.env.SCREENSHOTS, `${name}-${look}.png`), fullPage: true });
      }
      await page.close();
    });
  }
}
