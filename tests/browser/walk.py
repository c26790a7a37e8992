"""Finds a working address for every GET route, so that a new page is checked with no new test."""

import html
import re
from collections import Counter, deque
from urllib.parse import urljoin, urlsplit

from werkzeug.exceptions import HTTPException

# Of those that links ask for. Every start and every kind's form is visited regardless.
_MOST_VISITS_TO_A_ROUTE = 6


class Walk:
    def __init__(self, app):
        self.routes = app.url_map.bind("localhost")
        self.rules = [rule for rule in app.url_map.iter_rules() if "GET" in rule.methods]
        self.answered = set()
        # ((name, password), address) of each page that shows something that no earlier one did.
        self.pages = []
        self._shapes = set()

    def as_(self, name, password, client, starts=()):
        """From every route that takes no argument and has not answered yet, following links."""
        plain = (rule for rule in self.rules if not rule.arguments)
        waiting = deque(
            [*(rule.rule for rule in plain if rule.endpoint not in self.answered), *starts]
        )
        known = set(self.answered)
        seen, visits = set(), Counter()
        while waiting:
            address = waiting.popleft()
            endpoint, variant = self._route_of(address)
            if endpoint in (None, "static", *known) or (endpoint, variant) in seen:
                continue
            is_wanted = address in starts or address.startswith("/new/")
            if visits[endpoint] >= _MOST_VISITS_TO_A_ROUTE and not is_wanted:
                continue
            seen.add((endpoint, variant))
            visits[endpoint] += 1
            response = client.get(address)
            assert response.status_code < 500, address
            if response.status_code != 200:
                continue
            self.answered.add(endpoint)
            if response.mimetype == "text/html" and "Content-Disposition" not in response.headers:
                self._note((name, password), address, endpoint, response.text)
                links = re.findall(r'(?:href|src)="([^"#:]+)["#]', response.text)
                waiting.extend(urljoin(address, html.unescape(link)) for link in links)

    def guesses(self, folios):
        """For the routes about an entry to which no link led."""
        return [
            self.routes.build(rule.endpoint, {"folio": folio})
            for rule in self.rules
            if rule.arguments == {"folio"} and rule.endpoint not in self.answered
            for folio in folios
        ]

    def unanswered(self):
        return sorted({rule.endpoint for rule in self.rules} - self.answered)

    def _route_of(self, address):
        parts = urlsplit(address)
        try:
            endpoint, _ = self.routes.match(parts.path)
        except HTTPException:
            return None, None
        return endpoint, (parts.path, re.sub("=[^&]*", "", parts.query))

    def _note(self, visitor, address, endpoint, markup):
        shapes = {endpoint, *re.findall(r'<(\w+)|(?:class|type|role)="([^"]*)"', markup)}
        if not shapes <= self._shapes and "<html" in markup:
            self._shapes |= shapes
            self.pages.append((visitor, address))
