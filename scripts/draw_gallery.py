"""Draw the pictures of docs/diagrams.md, by running the examples on that page.

python scripts/draw_gallery.py
"""

import io
import re
import runpy
import tempfile
from pathlib import Path

from matplotlib.figure import Figure
from PIL import Image

DOCS = Path(__file__).resolve().parents[1] / "docs"


def save_small(figure: Figure, name: str) -> None:
    drawn = io.BytesIO()
    figure.savefig(drawn, dpi=90)
    (DOCS / name).parent.mkdir(exist_ok=True)
    picture = Image.open(drawn).convert("RGB").quantize(128, Image.Quantize.FASTOCTREE)
    picture.save(DOCS / name, optimize=True)


if __name__ == "__main__":
    page = (DOCS / "diagrams.md").read_text("utf-8")
    examples = re.findall(r"(?s)```python\n(.*?)```\s+!\[.*?\]\((.*?)\)", page)
    with tempfile.TemporaryDirectory() as folder:
        script = Path(folder, "gallery.py")
        script.write_text(
            "".join(f"{code}save(figure, {name!r})\n" for code, name in examples), "utf-8"
        )
        runpy.run_path(str(script), {"save": save_small})
