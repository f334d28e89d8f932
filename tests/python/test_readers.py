"""Other programs read facil's files: the manual's trace reader, and the gsd package."""

import csv
import io
import os
import subprocess
import sys
import tempfile
import unittest
from pathlib import Path

import gsd.hoomd
import numpy as np

FACIL = Path(os.environ["FACIL"]).resolve()
PROJECT = Path(__file__).resolve().parents[2]


def rows(*command):
    return list(csv.DictReader(io.StringIO(subprocess.check_output(command, text=True))))


def column(table, name):
    return np.array([float(row[name]) for row in table])


class Readers(unittest.TestCase):
    def setUp(self):
        folder = tempfile.TemporaryDirectory()
        self.addCleanup(folder.cleanup)
        self.trace = Path(folder.name) / "run.trace"
        flags = ["simulate", "--beta-j", "2.5", "--replicas", "3", "--seed", "1", "--until", "300", "-o"]
        subprocess.check_call([FACIL, *flags, self.trace])

    def test_the_manuals_reader_agrees_with_dump(self):
        for trace in (self.trace, PROJECT / "data/traces/version-1.trace"):
            found = rows(sys.executable, PROJECT / "docs/read_trace.py", trace)
            found.sort(key=lambda row: int(row["replica"]))
            dumped = rows(FACIL, "dump", trace)
            self.assertEqual([row["kind"] for row in found], [row["kind"] for row in dumped])
            for name in ("replica", "event", "site", "psi", "t"):
                np.testing.assert_allclose(column(found, name), column(dumped, name), rtol=1e-12)

    def test_the_manuals_reader_rebuilds_the_lattices_of_format_2(self):
        trace = PROJECT / "data/traces/version-2.trace"
        found = rows(sys.executable, PROJECT / "docs/read_trace.py", trace)
        self.assertEqual({row["kind"] for row in found}, {"create", "delete", "occupied", "empty"})
        expected = rows(FACIL, "replay", trace, "--fields", "--times", "0.5,2")
        self.assertGreater(len(expected), 100)
        for site in expected:
            names = ("beta_j", "replica", "site")
            past = [row for row in found if all(float(row[name]) == float(site[name]) for name in names)]
            past = [row for row in past if float(row["t"]) <= float(site["t"])]
            self.assertEqual(bool(past), site["visited"] == "1")
            self.assertEqual(bool(past) and past[-1]["kind"] in ("create", "occupied"), site["occupied"] == "1")
            if site["psi"]:
                self.assertAlmostEqual(float(past[-1]["psi"]), float(site["psi"]))

    def test_the_manuals_reader_and_gsd_have_the_start_and_the_barriers(self):
        trace = PROJECT / "data/traces/version-2-experiment.trace"
        found = rows(sys.executable, PROJECT / "docs/read_trace.py", trace)
        expected = rows(FACIL, "replay", trace, "--fields", "--times", "0,1")
        self.assertIn("inf", [site["barrier"] for site in expected])
        for site in expected:
            own = [row for row in found if all(float(row[k]) == float(site[k]) for k in ("beta_j", "replica", "site"))]
            barriers = [float(row["psi"]) for row in own if row["kind"] == "barrier"]
            self.assertEqual(barriers, [float(site["barrier"])])
            past = [row for row in own if row["kind"] != "barrier" and float(row["t"]) <= float(site["t"])]
            self.assertEqual(bool(past) and past[-1]["kind"] in ("create", "occupied"), site["occupied"] == "1")
            if site["psi"]:
                self.assertAlmostEqual(float(past[-1]["psi"]), float(site["psi"]))
        export = self.trace.with_suffix(".gsd")
        subprocess.check_call([FACIL, "export", trace, "--where", "chain_step=0", "--times", "0", "-o", export])
        with gsd.hoomd.open(export) as frames:
            barriers = frames[0].log["particles/barrier"]
            np.testing.assert_array_equal(barriers, column(expected[: len(barriers)], "barrier").astype(np.float32))

    def test_a_periodic_box_is_tiled_by_its_sites(self):
        export = self.trace.with_suffix(".gsd")
        trace = subprocess.check_output([FACIL, "simulate", "--beta-j", "1", "--boundary", "periodic", "--keep", "1"])
        subprocess.run([FACIL, "export", "-o", export], input=trace, check=True)
        with gsd.hoomd.open(export) as frames:
            box = frames[0].configuration.box[:2]
            np.testing.assert_allclose(box, np.array([15, 18 * np.sqrt(3) / 2]) * 4 / 3, rtol=1e-6)
            self.assertTrue((abs(frames[0].particles.position[:, :2]) < box / 2).all())

    def test_gsd_holds_the_values_of_replay(self):
        export = self.trace.with_suffix(".gsd")
        subprocess.check_call([FACIL, "export", self.trace, "--replica", "1", "--times", "0,3,300", "-o", export])
        with gsd.hoomd.open(export) as frames:
            self.assertEqual([frame.log["t"][0] for frame in frames], [0, 3, 300])
            for frame in frames:
                table = rows(
                    FACIL, "replay", self.trace, "--fields", "--replica", "1", "--times", str(frame.log["t"][0])
                )
                sites = frame.particles
                self.assertEqual(sites.types, ["empty", "occupied"])
                for name, values in {
                    "occupied": sites.typeid,
                    "visited": frame.log["particles/visited"],
                    "ux": sites.velocity[:, 0],
                    "uy": sites.velocity[:, 1],
                    "theta": sites.charge,
                }.items():
                    np.testing.assert_array_equal(values, column(table, name).astype(np.float32))
                # OVITO draws a diameter of 0 at its default size.
                np.testing.assert_allclose(sites.diameter, np.where(column(table, "visited"), 1, 0.3))
                for axis, name in enumerate("xy"):
                    position = sites.position[:, axis]
                    np.testing.assert_allclose(position - position[0], column(table, name), atol=1e-5)
                    # Viewers take the box as periodic, so no two sites may be nearer across its edge.
                    self.assertLess(abs(position).max(), frame.configuration.box[axis] / 4)

    def test_the_authors_layout_has_visited_as_the_diameter(self):
        export = self.trace.with_suffix(".gsd")
        subprocess.check_call([FACIL, "export", self.trace, "--layout", "authors", "--times", "3", "-o", export])
        table = rows(FACIL, "replay", self.trace, "--fields", "--replica", "0", "--times", "3")
        with gsd.hoomd.open(export) as frames:
            np.testing.assert_array_equal(frames[0].particles.diameter, column(table, "visited"))
