"""Print the built book, and link the site to the PDF."""

import sys

import chromium

from pdf_book import BUILD, PDF, SITE, CannotPrint, book, pages, press, publish


def main() -> None:
    if not (program := chromium.program()):
        raise CannotPrint("Chromium is not on the path: install it, or Google Chrome")
    if not (SITE / "index.html").is_file():
        raise CannotPrint("the site is not built: run make book first")
    chapters = book.edit(pages.read_all())
    manuscript = BUILD / "print.html"
    manuscript.write_text(book.html(chapters), "utf-8")
    printed = press.run(program, manuscript)
    press.bind(printed, chapters, PDF)
    publish.link(PDF, SITE)
    print(f"{PDF}: {len(printed.pages)} pages, {PDF.stat().st_size / 1e6:.1f} MB")


if __name__ == "__main__":
    try:
        main()
    except CannotPrint as error:
        sys.exit(f"The book cannot be printed: {error}.")
