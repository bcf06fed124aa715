"""What the manual's pages say."""

from manual import DOCS


def page(name):
    """Return a page on one line, so that a phrase is found wherever its lines break."""
    return " ".join((DOCS / f"{name}.md").read_text("utf-8").split())


def assert_says(name, *phrases):
    text = page(name)
    missing = [phrase for phrase in phrases if phrase not in text]
    assert not missing, f"{name}.md lacks {missing}"
