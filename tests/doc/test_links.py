"""The manual's links lead somewhere, and the README leads to every page."""
import re

from harness import SRCDIR

README = SRCDIR / "README.md"
PAGES = sorted((SRCDIR / "doc").glob("*.md"))


def prose(page):
    return re.sub(r"^```.*?^```", "", page.read_text(), flags=re.M | re.S)


def anchors(page):
    """As GitHub makes them from the headings."""
    return {re.sub(r"[^\w -]", "", heading.lower()).replace(" ", "-")
            for heading in re.findall(r"^#+ (.*)", prose(page), re.M)}


def links(page):
    """The file and the anchor of each relative link."""
    for target in re.findall(r"\]\(([^)]*)\)", prose(page)):
        if "://" not in target:
            name, _, anchor = target.partition("#")
            yield (page.parent / name if name else page), anchor


def test_every_link_leads_to_a_file_and_a_heading():
    broken = [f"{page.name}: {target.name}#{anchor}"
              for page in [README, *PAGES] for target, anchor in links(page)
              if not target.exists() or anchor and anchor not in anchors(target)]
    assert broken == []


def test_the_readme_leads_to_every_page():
    assert {target for target, _ in links(README) if target.suffix == ".md"} == set(PAGES)
