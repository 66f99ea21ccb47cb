"""Build _docs/, a site of the notebooks with their stored outputs that needs no network."""

import re
import shutil
from html import escape
from pathlib import Path

import nbformat
import pypandoc

from tools import ROOT, notebooks

SITE = ROOT / "_docs"
PARTS = {
    0: "Start here",
    10: "The steps",
    20: "Data",
    30: "Estimators",
    41: "The refined method",
    50: "Evidence",
    60: "Files and reports",
    70: "Studies",
    90: "Internals",
}
STYLE = """
body { margin: 0; font: 16px/1.6 system-ui, sans-serif; color: #1c2530; display: flex }
nav { flex: 0 0 16rem; box-sizing: border-box; height: 100vh; position: sticky; top: 0; overflow: auto;
padding: 1rem; background: #f2f5f8; font-size: .85rem }
nav a, nav b { display: block } nav b { margin-top: .8rem } a { color: #005a8e; text-decoration: none }
a[aria-current] { font-weight: bold }
main { min-width: 0; max-width: 56rem; padding: 0 1.5rem 4rem } img { max-width: 100% } blockquote { margin:
0; color: #55606c }
pre { overflow-x: auto; padding: .6rem .8rem; font-size: .8rem; line-height: 1.4 } pre.sourceCode {
background: #f6f8fa; white-space: pre-wrap }
table { display: block; overflow-x: auto; border-collapse: collapse; border: 0; font-size: .88rem; margin:
1rem 0 }
th, td { padding: .25rem .7rem; border: 0; border-bottom: 1px solid #dde2e7; text-align: left } math[display]
{ overflow-x: auto }
.kw, .cf, .im { color: #005a8e } .st, .ss, .vs { color: #00704f } .co { color: #66707a } .dv, .fl { color:
#a34700 }
@media (max-width: 50rem) { body { flex-direction: column-reverse } nav { flex: none; height: auto; position:
static } }
"""


def page_name(path: Path) -> str:
    return f"{path.stem}.html"


def title(path: Path) -> str:
    return nbformat.read(path, as_version=4).cells[0].source.splitlines()[0].removeprefix("# ")


def markdown(path: Path) -> str:
    """The notebook as one Markdown text, without nbdev's directives."""
    parts = []
    for cell in nbformat.read(path, as_version=4).cells:
        if cell.cell_type == "markdown":
            parts.append(re.sub(r"\]\([\w./]*?(\w+)\.ipynb\)", r"](\1.html)", cell.source))
            continue
        code = re.sub(r"(?m)^#\|.*\n?", "", cell.source)
        if code and not cell.source.startswith("#| echo: false"):
            parts.append(f"````python\n{code}\n````")
        for output in cell.outputs:
            data = output.get("data", {"text/plain": output.get("text", "")})
            if "image/png" in data:
                parts.append(
                    '<img alt="The figure of this step" '
                    f'src="data:image/png;base64,{data["image/png"].strip()}">'
                )
            elif "text/html" in data:
                parts.append(f"```{{=html}}\n{data['text/html']}\n```")
            else:
                parts.append(data.get("text/markdown") or f"```\n{data['text/plain'].rstrip()}\n```")
    return "\n\n".join(parts)


def navigation(titles: dict[Path, str], current: Path) -> str:
    links, part = ['<a href="index.html"><b>psclust</b></a>'], None
    for path, text in titles.items():
        if path.stem != "index":
            if part != (part := PARTS[max(start for start in PARTS if start <= int(path.name[:2]))]):
                links.append(f"<b>{part}</b>")
            links.append(
                f'<a href="{page_name(path)}"{" aria-current=page" * (path == current)}>{escape(text)}</a>'
            )
    return "".join(links)


def main() -> None:
    shutil.rmtree(SITE, ignore_errors=True)
    SITE.mkdir()
    titles = {path: title(path) for path in notebooks()}
    for path, text in titles.items():
        body = pypandoc.convert_text(
            markdown(path), "html", "commonmark_x-fancy_lists", extra_args=["--mathml"]
        )
        if broken := set(re.findall(r'href="(\w+\.html)"', body)) - set(map(page_name, titles)):
            raise SystemExit(f"{path.name} links to missing pages: {', '.join(broken)}")
        (SITE / page_name(path)).write_text(
            '<!doctype html><html lang="en"><meta charset="utf-8"><meta name="viewport" '
            'content="width=device-width">'
            f"<title>{escape(text)}</title><style>{STYLE}</style>"
            f"<nav>{navigation(titles, path)}</nav><main>{body}</main></html>",
            "utf-8",
        )
    print(f"Open {SITE.name}/index.html")


if __name__ == "__main__":
    main()
