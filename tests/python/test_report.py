"""The report works in a browser, with no network."""

import os
import shutil
import unittest
from pathlib import Path

from playwright.sync_api import sync_playwright

SHOWN = "images => images.map(image => image.offsetParent !== null)"


class Report(unittest.TestCase):
    def test_it_loads_and_its_slider_moves(self):
        with sync_playwright() as playwright:
            browser = playwright.chromium.launch(executable_path=shutil.which("chromium"), args=["--disable-quic"])
            page = browser.new_context(offline=True).new_page()
            problems = []
            page.on("console", lambda message: message.type == "error" and problems.append(message.text))
            page.on("pageerror", problems.append)
            page.on("request", lambda request: request.url.startswith("http") and problems.append(request.url))
            page.goto(Path(os.environ["REPORT"]).resolve().as_uri())

            widths = page.eval_on_selector_all("img", "images => images.map(image => image.naturalWidth)")
            self.assertGreater(len(widths), 40)
            self.assertGreater(min(widths), 100)
            rows = [row.locator("td").all_text_contents() for row in page.locator("#claims tr").all()[1:]]
            self.assertEqual(len(rows), 17)
            # Even a quick report decides the large effects, and it must leave the small one open.
            for words, verdict in [
                ("super-Arrhenius behavior", "holds"),
                ("master equation", "does not hold"),
                ("Fig. 7b", "does not hold"),
                ("independent of system size", "undecided"),
            ]:
                (row,) = [row for row in rows if words in row[0]]
                self.assertTrue(row[2].count("±") == 1 or row[4] == "undecided", row)
                self.assertEqual(row[4], verdict, row)
            self.assertEqual(page.locator("section .claim").count(), 17)
            questions = ["laws", "lengths", "decoupling", "percolation", "equilibrium", "cooling", "negative"]
            for name in [*questions, "strain", "avalanches", "propensity"]:
                self.assertEqual(page.locator(f"#{name} .conclusion").count(), 1)
            self.assertIn("only the parabolic law fits", page.locator("#laws .conclusion").text_content())
            self.assertIn("cannot tell", page.locator("#percolation .conclusion").text_content())
            for section in page.locator("section").all():
                self.assertGreater(section.locator("img").count(), 0)
                self.assertEqual(section.locator("a[href]").count() == 0, section.get_attribute("id") == "movies")
                self.assertIn("facil plot", section.locator("pre").text_content())

            self.assertEqual(page.eval_on_selector_all(".slider img", SHOWN)[:3], [True, False, False])
            page.locator(".slider input").press("ArrowRight")
            self.assertEqual(page.eval_on_selector_all(".slider img", SHOWN)[:3], [False, True, False])
            self.assertEqual(problems, [])
