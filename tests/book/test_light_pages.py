"""What the build takes out of the site, and what it draws in its place."""

import accessible
import icons
import light_pages
import pytest
from website import SITE, need


@pytest.mark.parametrize("classes", ["fab fa-github", "fas fa-rocket", "fas fa-pencil-alt fa-lg"])
def test_an_icon_that_only_some_settings_show_is_drawn(classes):
    html = icons.draw(f'<head></head><i class="{classes}"></i>')
    assert "<path" in html and "<i " not in html and "CC BY 4.0" in html


def test_an_icon_without_a_drawing_stops_the_build():
    with pytest.raises(ValueError, match="fa-no-such-thing"):
        icons.draw('<i class="fas fa-no-such-thing"></i>')


def test_a_rule_goes_only_if_it_cannot_match():
    kept = 'p{a:b}.used,.absent{a:b}.used:not(:is(.absent)){a:b}a[href$=".pdf"]{a:b}'
    css = kept + ".used .absent{a:b}@media (min-width:1.5em){.absent{a:b}.used{a:b}}"
    assert light_pages.used_rules(css, {"used"}) == kept + "@media (min-width:1.5em){.used{a:b}}"


def test_a_second_build_leaves_a_page_as_it_is():
    need(SITE.is_dir(), "the site is not built: run make book first")
    html = (SITE / "chapters/start/tour.html").read_text("utf-8")
    assert "unpkg.com" not in html
    assert accessible.repair(icons.draw(light_pages.lighten(html))) == html
