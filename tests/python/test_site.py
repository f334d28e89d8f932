"""The manual's site works in a browser, with no network."""

import os
import shutil
import unittest
from pathlib import Path

from playwright.sync_api import sync_playwright

SITE = Path(os.environ["SITE"]).resolve()


class Site(unittest.TestCase):
    def setUp(self):
        playwright = self.enterContext(sync_playwright())
        browser = playwright.chromium.launch(executable_path=shutil.which("chromium"), args=["--disable-quic"])
        self.page = browser.new_context(offline=True).new_page()

    def test_the_search_finds_a_flag_a_column_and_a_keyword(self):
        for words, page in [
            ("--legend-at", "reference/commands.html"),
            ("stretch_b", "reference/columns.html"),
            ("figure_size", "reference/python.html"),
        ]:
            with self.subTest(words):
                self.page.goto(f"{(SITE / 'search.html').as_uri()}?q={words}")
                self.page.get_by_text("Search finished").or_(self.page.get_by_text("did not match")).wait_for()
                links = self.page.eval_on_selector_all("ul.search a", "links => links.map(link => link.href)")
                self.assertTrue(any(page in link for link in links), links)

    def test_every_picture_loads(self):
        pictures = 0
        for path in SITE.rglob("*.html"):
            if "<img" in path.read_text():
                self.page.goto(path.as_uri())
                widths = self.page.eval_on_selector_all("img", "images => images.map(image => image.naturalWidth)")
                self.assertGreater(min(widths), 100, path)
                pictures += len(widths)
        self.assertGreater(pictures, 40)
