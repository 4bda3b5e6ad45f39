"""How long the result page takes to write, to open and to answer a click, for a large fleet.

python benchmarks/page.py
"""

import random
import shutil
import statistics
import tempfile
import time
from pathlib import Path

from playwright.sync_api import sync_playwright

import pillion

LOADS, VEHICLES, TOWNS = 5000, 200, 600
# Resolves once the browser has drawn what came before.
PAINTED = "new Promise(done => requestAnimationFrame(() => setTimeout(done)))"


def large_plan(folder):
    generator = random.Random(0)
    spots = [(51 + generator.random() / 4, 17 + generator.random() / 2.5) for _ in range(TOWNS)]
    places = (f"Site {at},{lat:.5f},{lon:.5f}\n" for at, (lat, lon) in enumerate(spots))
    orders = ("Site {},Site {}\n".format(*generator.sample(range(TOWNS), 2)) for _ in range(LOADS))
    (folder / "places.csv").write_text("name,lat,lon\n" + "".join(places))
    (folder / "orders.csv").write_text("from,to\n" + "".join(orders))
    job = pillion.Job(
        folder / "orders.csv", places=folder / "places.csv", home="Site 0", vehicles=VEHICLES + 20,
        hours="06:00-18:30", speed="50km/h", load_time="5min", unload_time="5min",
    )  # fmt: skip
    return job.solve(time_limit=2)


def seconds(action):
    started = time.perf_counter()
    action()
    return time.perf_counter() - started


def main():
    with tempfile.TemporaryDirectory() as folder, sync_playwright() as playwright:
        plan, file = large_plan(Path(folder)), Path(folder) / "plan.html"
        print(f"{plan.loads:,} loads on {plan.vehicles} vehicles")
        print(f"write {seconds(lambda: plan.save(file)):.1f} s, {file.stat().st_size / 1e6:.1f} MB")
        browser = playwright.chromium.launch(executable_path=shutil.which("chromium"))
        page = browser.new_page(viewport={"width": 1366, "height": 768})
        print(f"open {seconds(lambda: (page.goto(file.as_uri()), page.evaluate(PAINTED))):.1f} s")
        click = f"at => (document.querySelectorAll('.sheet h2')[at].click(), {PAINTED})"
        clicks = [seconds(lambda at=at: page.evaluate(click, at)) for at in range(0, 180, 20)]
        print(f"choose a vehicle {statistics.median(clicks):.2f} s (median)")


if __name__ == "__main__":
    main()
