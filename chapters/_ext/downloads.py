"""What the site offers for download: the library's wheel, and an archive of the notebooks."""

from pathlib import Path
from zipfile import ZIP_DEFLATED, ZipFile

from hatchling.builders.wheel import WheelBuilder

from kofnlib import __version__

CHAPTERS = Path(__file__).parents[1]
ROOT = CHAPTERS.parent
WHEEL = f"kofnlib-{__version__}-py3-none-any.whl"
ARCHIVE = "kofnlib-notebooks.zip"
COMMANDS = "python -m pip install -r requirements.txt\npython -m jupyterlab chapters"
_README = (
    "The notebooks of the kofnlib book, and the library that they call.\n"
    f"With Python 3.11 or later, run this here, and open start/tour.ipynb:\n\n{COMMANDS}\n"
)


def notebooks() -> list[Path]:
    return sorted(CHAPTERS.glob("[!._]*/*.ipynb"))


def pages() -> list[Path]:
    """The Markdown pages, to which the notebooks link."""
    return sorted([*CHAPTERS.glob("*.md"), *CHAPTERS.glob("[!._]*/*.md")])


def write(folder: Path) -> Path:
    """Write both downloads, and return the wheel."""
    (built,) = WheelBuilder(str(ROOT)).build(directory=str(folder), versions=["standard"])
    wheel, top = Path(built), Path(ARCHIVE).stem
    files = [*notebooks(), *pages(), *sorted(ROOT.glob("examples/*")), ROOT / "LICENSE"]
    with ZipFile(folder / ARCHIVE, "w", ZIP_DEFLATED, strict_timestamps=False) as archive:
        archive.writestr(f"{top}/README.txt", _README)
        archive.writestr(f"{top}/requirements.txt", f"./{WHEEL}\njupyterlab\n")
        archive.write(wheel, f"{top}/{WHEEL}")
        for file in files:
            archive.write(file, top / file.relative_to(ROOT))
    return wheel
