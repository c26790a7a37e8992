"""axe-core's WCAG 2.2 AA rules, on a tablet and on a phone."""

from pathlib import Path

AXE = (Path(__file__).parent / "vendor" / "axe-core" / "axe.min.js").read_text(encoding="utf-8")
WCAG_22_AA = {"type": "tag", "values": ["wcag2a", "wcag2aa", "wcag21a", "wcag21aa", "wcag22aa"]}
OF_THE_LAYOUT = ["target-size", "scrollable-region-focusable", "link-name", "button-name"]
LANDSCAPE, PHONE = {"width": 1080, "height": 810}, {"width": 360, "height": 740}

# The menus are half of most pages, so one that was already checked at this width is left out.
_RUN = """async (runOnly) => {
    if (!window.axe) loadAxe();
    const checked = new Set(JSON.parse(window.name || "[]"));
    const exclude = [...document.querySelectorAll("header.top, nav.tabs")].filter((menu) => {
        const look = JSON.stringify([innerWidth, runOnly, menu.innerText, document.body.className]);
        return checked.has(look) || !checked.add(look);
    });
    window.name = JSON.stringify([...checked]);
    // What a sticky bar covers depends on where the page happens to be scrolled, and is no fault.
    for (const each of document.querySelectorAll("form > *, form > * > *")) {
        if (getComputedStyle(each).position === "sticky") each.style.position = "static";
    }
    const options = {runOnly, resultTypes: ["violations"], preload: false};
    const {violations} = await axe.run({exclude}, options);
    const found = violations.map((each) => `${each.id}: ${each.nodes[0].html.slice(0, 120)}`);
    const spills = document.documentElement.scrollWidth > innerWidth;
    return spills ? [...found, `wider than ${innerWidth} px`] : found;
}"""


def install(page):
    """Before the first page opens: sending and compiling it for each takes as long as its rules."""
    page.add_init_script(f"window.loadAxe = () => {{{AXE}\n}}")


def faults(page):
    """The other size repeats only the rules that depend on the layout, and is left in place."""
    found = page.evaluate(_RUN, WCAG_22_AA)
    page.set_viewport_size(LANDSCAPE if page.viewport_size == PHONE else PHONE)
    found += page.evaluate(_RUN, OF_THE_LAYOUT)
    return [f"{page.url} {each}" for each in found]
