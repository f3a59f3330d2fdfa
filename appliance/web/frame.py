"""The head and the menu that the pages share. A page's own file holds only its content."""

from __future__ import annotations

from dataclasses import dataclass
from pathlib import Path

STATIC = Path(__file__).with_name("static")
MENU = {
    "/": "Remote",
    "/stage": "Stage",
    "/setup": "Set-up",
    "/library": "Library",
    "/game": "Tap Along",
    "/visual": "Visualiser",
}

_DOCUMENT = """<!doctype html>
<html lang="en">
<head>
<meta charset="utf-8">
<meta name="viewport" content="width=device-width, initial-scale=1, viewport-fit=cover">
<meta name="theme-color" content="#08090e">
<title>{title}</title>
<link rel="icon" href="/static/icon.svg">
{links}
</head>
<body class="{kind}">
{content}</body>
</html>
"""
_MENU = """<header>
  <img src="/static/icon.svg" alt="" width="28" height="28"><b>Beatbeam</b>
  <nav>{links}</nav><i id="link"></i>
</header>
<p id="lost" class="remark" role="status" hidden></p>
<ul id="faults" aria-live="polite"></ul>
{content}<p id="toast" role="status" hidden></p>
"""


@dataclass(frozen=True, slots=True)
class Page:
    """Its files are under static/."""

    title: str
    content: str
    styles: tuple[str, ...]
    script: str = ""
    kind: str = ""
    """The body's class."""
    in_menu_as: str = ""
    """Its path. A page with none has no menu."""

    def html(self) -> str:
        links = [f'<link rel="stylesheet" href="/static/{name}">' for name in self.styles]
        if self.script:
            links.append(f'<script type="module" src="/static/{self.script}"></script>')
        content = (STATIC / self.content).read_text(encoding="utf-8")
        if self.in_menu_as:
            content = _MENU.format(links="".join(map(self._link, MENU)), content=content)
        return _DOCUMENT.format(
            title=self.title, links="\n".join(links), kind=self.kind, content=content
        )

    def _link(self, path: str) -> str:
        current = ' aria-current="page"' if path == self.in_menu_as else ""
        return f'<a href="{path}"{current}>{MENU[path]}</a>'


def menu_page(path: str, name: str) -> Page:
    """One of `MENU`, made of NAME.html, NAME.css and NAME.js."""
    styles = ("style.css", f"{name}.css")
    return Page(f"Beatbeam: {MENU[path]}", f"{name}.html", styles, f"{name}.js", "offline", path)
