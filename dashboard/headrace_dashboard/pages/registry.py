"""The pages, in the order of the menu."""

from headrace_dashboard.components.view import Page
from headrace_dashboard.pages import compare, conditions, designs, methods
from headrace_dashboard.pages.economics import page as economics
from headrace_dashboard.pages.hammer import page as hammer
from headrace_dashboard.pages.measurements import page as measurements
from headrace_dashboard.pages.overview import page as overview
from headrace_dashboard.pages.regulation import page as regulation
from headrace_dashboard.pages.searches import page as searches
from headrace_dashboard.pages.tank import page as tank
from headrace_dashboard.pages.whatif import page as whatif

GROUPS: dict[str, tuple[Page, ...]] = {
    "Design": (overview.PAGE, conditions.PAGE, tank.PAGE, economics.PAGE, hammer.PAGE, regulation.PAGE),
    "Explore": (whatif.PAGE, searches.PAGE, measurements.PAGE),
    "Review": (compare.PAGE, designs.PAGE, methods.PAGE),
}
PAGES: dict[str, Page] = {page.path: page for group in GROUPS.values() for page in group}
