"""Renders sheets to PNG with LibreOffice and Poppler, each as one picture.

python -m pyxl.tools.render build/cone.xlsx pictures Summary "Gross CONE"

With --printed it writes the workbook's printed pages as one PDF file instead.
"""

import argparse
import subprocess
import tempfile
from pathlib import Path

from pyxl.excel.file.package import MAIN
from pyxl.excel.read import open_book

_ONE_PAGE_A_SHEET = 'pdf:calc_pdf_Export:{"SinglePageSheets":{"type":"boolean","value":"true"}}'


def _with_printed_buttons(path: Path) -> bytes:
    package = open_book(path).package
    for part in package.parts:
        if part.endswith(".vml"):
            for setting in package.xml(part).iter("{*}PrintObject"):
                setting.text = "True"
                package.touch(part)
    return package.to_bytes()


def main() -> None:
    parser = argparse.ArgumentParser(description=__doc__)
    parser.add_argument("workbook", type=Path)
    parser.add_argument("folder", type=Path)
    parser.add_argument("sheets", nargs="*", help="default: every visible sheet")
    parser.add_argument("--width", type=int, default=2600, help="pixels kept, from the left")
    parser.add_argument("--height", type=int, default=1500, help="pixels kept, from the top")
    parser.add_argument("--printed", action="store_true", help="write FOLDER/NAME.pdf")
    args = parser.parse_args()
    sheets = list(open_book(args.workbook).root.iter(MAIN + "sheet"))
    names = [sheet.get("name") for sheet in sheets]
    wanted = args.sheets or [sheet.get("name") for sheet in sheets if not sheet.get("state")]
    args.folder.mkdir(parents=True, exist_ok=True)
    with tempfile.TemporaryDirectory() as scratch:
        profile = f"-env:UserInstallation={Path(scratch, 'profile').as_uri()}"
        copy = Path(scratch, args.workbook.name)
        copy.write_bytes(_with_printed_buttons(args.workbook))
        kind, folder = ("pdf", args.folder) if args.printed else (_ONE_PAGE_A_SHEET, scratch)
        convert = ["--convert-to", kind, "--outdir", str(folder), str(copy)]
        subprocess.run(
            ["soffice", profile, "--headless", *convert], check=True, capture_output=True
        )
        pdf = Path(folder, args.workbook.stem + ".pdf")
        if args.printed:
            print(pdf)
            return
        for name in wanted:
            page = str(names.index(name) + 1)
            crop = ["-W", str(args.width), "-H", str(args.height), "-f", page, "-l", page]
            picture = args.folder / name
            subprocess.run(
                ["pdftoppm", "-png", "-r", "96", "-singlefile", *crop, pdf, picture], check=True
            )
            print(f"{picture}.png")


if __name__ == "__main__":
    main()
