// Opens reports in headless Chromium. Needs polc and chromium on the PATH, or CHROMIUM set.
// With SCREENSHOTS set to a folder, it saves a picture of each page there.

import assert from "node:assert/strict";
import { execFileSync, spawnSync } from "node:child_process";
import { existsSync, mkdtempSync, readFileSync, rmSync, writeFileSync } from "node:fs";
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

const claim = readFileSync(new URL("claim.pol", import.meta.url), "utf8");
const office = (flow) => `window [2026-06-01, 2026-10-30] roles { R: Ana } reb { enable R during Mon-Fri 09:00-17:00 } workflow W { ${flow} }`;

function deep() {
  let flow = "task Core 1min by R";
  for (let level = 0; level < 10; level++) {
    flow = `choice C${level} { case Long { optional { repeat 1 times { ${flow} } } } case Short { task T${level} 1min by R } }`;
  }
  return office(flow);
}

const roundTrip = example("round_trip.pol");
const disguised = (text, names, prefix) => text.replace(names, (name) => JSON.stringify(prefix + name));

/** Each program, the status that it gets, and how many elements of its page match some selectors. */
const programs = {
  small: [roundTrip, 0, { ".task": 4, ".task.conflict": 0, ".track .start": 4, ".track .overrun": 0, "#arrivals": 0 }],
  conflict: [roundTrip.replace("08:00-20:00", "08:00-18:00"), 1, { ".task": 4, ".task.conflict": 2, ".track .start": 2, ".track .overrun": 1 }],
  hostile: [disguised(roundTrip, /OutwardJourney|TrainDriver|Alice|RoundTrip|DriverRests/g, HOSTILE), 0, { ".task": 4, ".track .start": 4 }],
  large: [large(), 0, { ".task": 200, ".task.conflict": 0, ".track .start": 200 }],
  adaptive: [claim, 1, { ".task": 7, ".event": 2, ".wait": 1, ".jump": 3, ".gateway": 4, ".frame": 2, ".days tbody tr": 7, ".track .overrun": 1, ".story": 1 }],
  won: [claim.replace("[0, 5d]", "[0, 7d]"), 0, { ".flow .conflict": 0, ".days .holds": 7, ".track .fails": 0, "#timeline .track .moment": 1 }],
  names: [disguised(claim, /\b(Claim|Checks|Small|Ruling|Unclear|Review|Decide|Assessor)\b/g, `בדיקה (2) ${HOSTILE} `), 1, { ".task": 7, ".jump a": 2 }],
  months: [office("await Call [0, 90d] task Answer [1h, 2h] by R require end(Call) to end(Answer) in [0, 30h]"), 1, { ".month": 3, ".day.no": 39 }],
  deep: [deep(), 0, { ".task": 11, ".gateway": 20, ".frame": 10 }],
};

const looks = {
  light: [1200, { colorScheme: "light" }],
  dark: [1200, { colorScheme: "dark" }],
  print: [720, { colorScheme: "dark", media: "print" }],
  narrow: [360, { colorScheme: "light" }],
};

/** The boxes of the diagram that are too thin to read or that overlap, and the marks that leave their tracks. */
function misplaced() {
  const boxes = [...document.querySelectorAll(".flow :is(.task, .event, .jump, .case)")].map((element) => [element, element.getBoundingClientRect()]);
  const overlap = (one, other) => one.left + 1 < other.right && other.left + 1 < one.right && one.top + 1 < other.bottom && other.top + 1 < one.bottom;
  const bad = boxes.filter(([element, box]) => (element.matches(".task") && box.width < 45) || boxes.some(([, other]) => other !== box && overlap(box, other)));
  const outside = [...document.querySelectorAll(".track > i")].filter((mark) => {
    const [box, track] = [mark.getBoundingClientRect(), mark.parentElement.getBoundingClientRect()];
    return box.left < track.left - 1 || box.right > track.right + 3;
  });
  return [...bad.map(([element]) => element), ...outside].map((element) => element.outerHTML);
}

/** The contrast ratio of an element's text against the page, as WCAG defines it. */
function contrast(element) {
  const light = (color) => {
    const [red, green, blue] = color.match(/[\d.]+/g).map((value) => ((value / 255 + 0.055) / 1.055) ** 2.4);
    return 0.2126 * red + 0.7152 * green + 0.0722 * blue + 0.05;
  };
  const [text, page] = [light(getComputedStyle(element).color), light(getComputedStyle(document.body).backgroundColor)];
  return Math.max(text / page, page / text);
}

for (const [name, [text, status, counts]] of Object.entries(programs)) {
  for (const [look, [width, media]] of Object.entries(looks)) {
    test(`${name}, ${look}`, async () => {
      if (!existsSync(join(folder, `${name}.html`))) {
        writeFileSync(join(folder, `${name}.pol`), text);
        assert.equal(spawnSync("polc", ["report", `${name}.pol`, "-o", `${name}.html`], { cwd: folder }).status, status);
      }
      const page = await browser.newPage({ viewport: { width, height: 800 } });
      const events = [];
      ["request", "dialog", "console", "pageerror"].forEach((event) => page.on(event, () => events.push(event)));
      await page.emulateMedia(media);
      await page.goto(pathToFileURL(join(folder, `${name}.html`)).href);

      assert.deepEqual(events, ["request"]);
      assert.equal(await page.locator("script, img").count(), 0);
      for (const [selector, count] of Object.entries(counts)) {
        assert.equal(await page.locator(selector).count(), count, selector);
      }
      assert.deepEqual(await page.evaluate(misplaced), []);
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
      if (name === "adaptive") {
        assert.match(await page.locator(".task.conflict b").first().evaluate((title) => getComputedStyle(title, "::before").content), /✗/);
        await page.locator(".jump", { hasText: "again" }).locator("a").click();
        assert.equal(await page.locator(":target > .caption b").textContent(), "Review");
      }
      await page.close();
    });
  }
}
