"""Get every page of a paged API's reply, or refuse: a first page looks just like a whole table."""

import csv
import hashlib
import json
import re
from collections.abc import Callable
from dataclasses import dataclass
from io import StringIO
from urllib.parse import parse_qsl, quote, unquote_plus, urljoin, urlsplit, urlunsplit

import numpy as np

from rtcore.errors import InputError, SourceError
from rtcore.ingest import limits, pages, web
from rtcore.ingest.addresses import public_address, same_host
from rtcore.ingest.envelopes import Envelope, open_envelope, stated_in_headers
from rtcore.settings.reading import ReadSettings

_SOCRATA_PATH = re.compile(r"/resource/\w{4}-\w{4}(\.\w+)?$")
_SODA_3_PATH = re.compile(r"/api/v3/views/\w{4}-\w{4}/query(\.\w+)?$")
_UKHSA_PATH = re.compile(r"/themes/.+/geographies/[^/]+/metrics/[^/]+/?$")
_SOCRATA_DEFAULT_ROWS = 1000
# The most that each service allows. One that allows fewer sends fewer.
_SOCRATA_ROWS, _CKAN_ROWS, _UKHSA_ROWS = 50_000, 32_000, 365


def may_be_paged(address: str, kept: bytes) -> bool:
    """Whether pages could follow these bytes now, even if they are unchanged."""
    is_socrata = any(each.search(urlsplit(address).path) for each in (_SOCRATA_PATH, _SODA_3_PATH))
    return pages.is_json(kept) or pages.is_bound(kept) or is_socrata


def whole(address: str, first: web.Reply) -> bytes:
    """The body of the first reply, bound with any pages that follow it."""
    reading = _Reading(address, first.address, [])
    try:
        if _SODA_3_PATH.search(urlsplit(first.address).path):
            reading.soda_3(first)
        elif _SOCRATA_PATH.search(urlsplit(first.address).path) or "X-SODA2-Fields" in first.headers:
            reading.socrata(first)
        else:
            reading.follow(first)
    except InputError as error:
        raise reading.refusal(str(error)) from None
    return reading.bodies[0] if len(reading.bodies) == 1 else pages.bind(reading.bodies)


@dataclass
class _Reading:
    address: str
    start: str
    """Where the first page came from, after any redirects."""
    bodies: list[bytes]

    def __post_init__(self) -> None:
        self._seen: set[bytes] = set()
        self._bytes = 0

    def refusal(self, why: str) -> SourceError:
        return SourceError(f"{public_address(self.address)}: it cannot be read whole: {why}")

    def follow(self, reply: web.Reply) -> None:
        envelope = _envelope(reply.body)
        if envelope and (changes := _better_query(self.start, envelope)):
            self.start = _with_query(self.start, changes)
            reply = self._get(self.start)
            envelope = _envelope(reply.body)
        first, in_headers, records, filled_pages = envelope, stated_in_headers(reply.headers), 0, 0
        stated = [in_headers, *filter(None, [first])]
        total, n_pages = max(each.total or 0 for each in stated), max(each.pages or 0 for each in stated)
        if first and (first.page or 1) > 1:
            raise self.refusal(f"it starts at page {first.page}. Take the page's number out of the address.")
        while True:
            self._add(reply.body, envelope)
            found = len(envelope.records) if envelope else _table_rows(reply.body) if total or n_pages else 0
            records, filled_pages = records + found, filled_pages + bool(found)
            is_short = records < total or filled_pages < n_pages
            if link := reply.next_link or (envelope and envelope.next_link):
                following = urljoin(reply.address, link)
            elif envelope and envelope.offset_parameter and found:
                following = _skipping(self.start, envelope.offset_parameter, records)
            elif (
                envelope and envelope.page is not None and found and (is_short or envelope.has_more or envelope.is_full)
            ):
                following = _with_query(self.start, {"page": envelope.page + 1})
            else:
                break
            reply = self._get(following)
            envelope = _envelope(reply.body)
            if first and not envelope:
                raise self.refusal(f"page {len(self.bodies) + 1} holds no records, but {_start_of(reply.body)}.")
        if (envelope and envelope.has_more) or stated_in_headers(reply.headers).has_more:
            raise self.refusal("it says that more records follow, but gives no address for them.")
        if envelope and envelope.is_full and len(self.bodies) == 1:
            raise self.refusal("its records fill a page, and it gives no address for the next. Ask for a larger page.")
        if records < total:
            raise self.refusal(f"it says that it has {total:,} records, but its pages hold {records:,}.")
        if records and filled_pages < n_pages:
            raise self.refusal(f"it says that it has {n_pages:,} pages, but gives {filled_pages:,}.")
        self._check_overlap()

    def soda_3(self, reply: web.Reply) -> None:
        """Nothing says that more follows. It orders the rows itself, once a page is asked for."""
        query, rows = dict(parse_qsl(urlsplit(self.start).query)), _rows(reply.body)
        if re.search(rf"\blimit\s+{rows}\b", query.get("query", ""), re.IGNORECASE):
            raise self.refusal(f"its query stops at {rows:,} rows. Give it a LIMIT above the number of rows.")
        if not rows or not ({"pageNumber", "pageSize"} & set(query) or rows in (_SOCRATA_DEFAULT_ROWS, _SOCRATA_ROWS)):
            self.bodies.append(reply.body)
            return
        size = max(rows, _SOCRATA_DEFAULT_ROWS)
        self._until_empty(
            lambda _records: _with_query(self.start, {"pageNumber": len(self.bodies) + 1, "pageSize": size})
        )
        self._check_overlap()

    def socrata(self, reply: web.Reply) -> None:
        """Socrata never says that more follows. Only a full page hints at it."""
        query = dict(parse_qsl(urlsplit(self.start).query))
        stated = re.search(r"\blimit\s+(\d+)", query.get("$query", ""), re.IGNORECASE)
        limit = stated[1] if stated else query.get("$limit", "")
        rows = _rows(reply.body)
        if rows not in (_SOCRATA_DEFAULT_ROWS, _SOCRATA_ROWS) and str(rows) != limit:
            self.bodies.append(reply.body)
            return
        if "$query" in query:
            raise self.refusal(f"its $query stops at {rows:,} rows. Give it a LIMIT above the number of rows.")
        # Pages overlap unless the order is total, so the first is asked for again.
        is_aggregate = "$group" in query or "distinct" in query.get("$select", "").lower()
        tie_break = query.get("$group") if is_aggregate else ":id"
        order = ",".join(dict.fromkeys(filter(None, (query.get("$order"), tie_break))))
        if not order:
            raise self.refusal("its rows are in no fixed order. Give $order.")
        ordered = _with_query(self.start, {"$order": order, "$limit": _SOCRATA_ROWS})
        self._until_empty(lambda records: _skipping(ordered, "$offset", records))

    def _until_empty(self, address_after: Callable[[int], str]) -> None:
        records = 0
        while rows := _rows(body := self._get(address_after(records)).body):
            self._add(body, None)
            records += rows
        if rows is None or not records:
            raise self.refusal(f"page {len(self.bodies) + 1} holds no records, but {_start_of(body)}.")

    def _check_overlap(self) -> None:
        if len(self.bodies) > 1 and _overlap(self.bodies):
            raise self.refusal(
                "some records are on two pages, so others may be on none. Ask for an order that has no ties, or "
                "for one row a date."
            )

    def _add(self, body: bytes, envelope: Envelope | None) -> None:
        content = json.dumps(envelope.records).encode() if envelope and envelope.records else body
        digest = hashlib.sha256(content).digest()
        if digest in self._seen:
            raise self.refusal(f"page {len(self.bodies) + 1} repeats an earlier one.")
        self._seen.add(digest)
        self.bodies.append(body)
        self._bytes += len(body)
        if self._bytes > limits.MOST_BYTES:
            raise self.refusal(limits.too_large(limits.MOST_BYTES))

    def _get(self, link: str) -> web.Reply:
        if len(self.bodies) >= limits.MOST_PAGES:
            raise self.refusal(f"it has more than the limit of {limits.MOST_PAGES:,} pages. Ask for larger ones.")
        if not same_host(link, self.start):
            raise self.refusal(f"its next page is on another host, {urlsplit(public_address(link)).netloc}.")
        # The first page's scheme and credentials: behind a proxy, a server often links to itself by plain http.
        start = urlsplit(self.address if same_host(self.address, self.start) else self.start)
        address = urlunsplit(urlsplit(link)._replace(scheme=urlsplit(self.start).scheme, netloc=start.netloc))
        return web.with_retries(lambda: web.get(address, stay_on_host=True))


def _better_query(address: str, first: Envelope) -> dict[str, str | int]:
    """What to change before a reply of several pages is asked for again from its start."""
    parts = urlsplit(address)
    query = dict(parse_qsl(parts.query))
    # UKHSA sends five rows a page unless asked for more.
    if first.next_link and _UKHSA_PATH.search(parts.path) and not {"page", "page_size"} & set(query):
        return {"page_size": _UKHSA_ROWS}
    # CKAN sorts by _id only where no sort is given, and tied rows change places between pages.
    may_tie = "sort" in query and not re.search(r"\b_id\b", query["sort"]) and "distinct" not in query
    return {"sort": f"{query['sort']},_id"} if first.offset_parameter == "offset" and may_tie else {}


def _overlap(bodies: list[bytes]) -> bool:
    """Whether records recur between pages, though never within one, as the like cases of a line list would."""
    hashes = []
    for body in bodies:
        envelope = _envelope(body)
        records = map(repr, envelope.records) if envelope else filter(None, body.splitlines()[1:])
        hashes.append(np.fromiter(map(hash, records), np.int64))
    return len(np.unique(np.concatenate(hashes))) < sum(map(len, hashes)) == sum(len(np.unique(h)) for h in hashes)


def _envelope(body: bytes) -> Envelope | None:
    """None too for what only the parser can explain, such as broken JSON."""
    try:
        limits.check_json(body)
        return open_envelope(json.loads(body)) if pages.is_json(body) else None
    except (ValueError, RecursionError):
        return None


def _rows(body: bytes) -> int | None:
    if pages.is_json(body):
        envelope = _envelope(body)
        return len(envelope.records) if envelope else None
    try:
        return max(sum(1 for row in csv.reader(StringIO(body.decode(errors="replace"), newline="")) if row) - 1, 0)
    except csv.Error:
        return None


def _table_rows(body: bytes) -> int:
    """In any format that the reader knows. What it cannot read holds none."""
    from rtcore.ingest.table.formats import read_sheet

    try:
        return len(read_sheet(body, ReadSettings()))
    except InputError:
        return 0


def _start_of(body: bytes) -> str:
    return repr(body[:120].decode(errors="replace"))


def _skipping(address: str, parameter: str, records: int) -> str:
    given = dict(parse_qsl(urlsplit(address).query)).get(parameter, "")
    size = {"limit": _CKAN_ROWS} if parameter == "offset" else {}
    return _with_query(address, {parameter: records + (int(given) if given.isdecimal() else 0), **size})


def _with_query(address: str, changes: dict[str, str | int]) -> str:
    parts = urlsplit(address)
    kept = [pair for pair in parts.query.split("&") if pair and unquote_plus(pair.partition("=")[0]) not in changes]
    added = [f"{name}={quote(str(value), safe=':,')}" for name, value in changes.items()]
    return urlunsplit(parts._replace(query="&".join(kept + added)))
