"""The page as headless Chromium lays it out."""

import html
import json
import os
import re
import shutil
import subprocess

import pytest

from tests.report.cases import AWKWARD

CHROMIUM = shutil.which("chromium") or shutil.which("chromium-browser")
FLAGS = """--headless --disable-gpu --disable-quic --no-first-run --disable-background-networking
--disable-component-update --disable-sync --allow-file-access-from-files --dump-dom"""
# The report forbids scripts, so a page around it does the measuring.
FRAME = """<iframe src="report.html" width="%d" height="800"></iframe><pre></pre><script>
onload = () => {
  const page = frames[0].document, all = name => [...page.querySelectorAll(name)];
  all("details").forEach(block => block.open = true);
  const height = node => node.getBoundingClientRect().top;
  document.querySelector("pre").textContent = JSON.stringify({
    title: page.title,
    overflow: page.documentElement.scrollWidth - page.documentElement.clientWidth,
    images: all("img").map(image => image.naturalWidth),
    requests: frames[0].performance.getEntriesByType("resource").map(entry => entry.name),
    lowered: all("msub").map(node => height(node.children[1]) - height(node.children[0])),
    verdict: height(all(".verdict")[0]),
  });
};
</script>"""

pytestmark = [pytest.mark.slow, pytest.mark.skipif(not CHROMIUM, reason="needs chromium")]


@pytest.mark.parametrize("width", [1280, 400])
def test_page_renders_alone(folder, tmp_path, width):
    shutil.copy(folder / "report.html", tmp_path)
    (tmp_path / "frame.html").write_text(FRAME % width)
    is_root = hasattr(os, "geteuid") and os.geteuid() == 0
    command = [CHROMIUM, *FLAGS.split(), f"--user-data-dir={tmp_path / 'profile'}"]
    command += [*["--no-sandbox"] * is_root, (tmp_path / "frame.html").as_uri()]
    run = subprocess.run(command, capture_output=True, text=True, timeout=300, check=True)
    seen = json.loads(html.unescape(re.search("<pre>(.*?)</pre>", run.stdout)[1]))
    assert seen["title"] == AWKWARD and seen["requests"] == [] and seen["overflow"] == 0
    assert len(seen["images"]) == len(list((folder / "figures").iterdir()))
    assert min(seen["images"]) > 500 and seen["verdict"] < 500
    assert seen["lowered"] and min(seen["lowered"]) > 0
