"""Each server pages as its service's documentation says."""

import datetime as dt
import gzip
import json
import random
import zipfile
import zlib
from io import BytesIO

import pytest

from rtcore.errors import SourceError
from rtcore.ingest import limits
from rtcore.ingest.copies import Copies
from rtcore.ingest.fetch import fetch
from rtcore.lake.layout import Layout
from rtcore.lake.raw import RawStore
from rtcore.settings.dataset import Dataset
from tests.support.http_server import Reply, json_reply, serve
from tests.support.source_files import cells, day, read, refusal, series

ROWS = [{"date": str(day(n // 5)), "region": "ABCDE"[n % 5], "cases": 20 + n * 7 % 13} for n in range(2300)]
WHOLE = {(row["region"], row["date"]): row["cases"] for row in ROWS}
SOCRATA = "/resource/ab12-cd34"
SODA_3 = "/api/v3/views/ab12-cd34/query"
UKHSA = "/themes/a/sub_themes/b/topics/c/geography_types/d/geographies/e/metrics/casesByDay"


@pytest.fixture
def server(monkeypatch):
    monkeypatch.setenv("RTFLOW_RETRY_SECONDS", "0")
    with serve() as server:
        yield server


def as_csv(rows):
    return "".join(f"{','.join(map(str, row))}\n" for row in [ROWS[0], *(row.values() for row in rows)]).encode()


def socrata(request):
    """1,000 rows unless $limit says otherwise, in no stable order without $order, and no word of any more."""
    offset, limit = int(request.query.get("$offset", 0)), min(int(request.query.get("$limit", 1000)), 1500)
    rows = ROWS if ":id" in request.query.get("$order", "") else random.Random(offset).sample(ROWS, len(ROWS))
    rows = rows[offset : offset + limit]
    return (
        as_csv(rows)
        if request.path.endswith("csv")
        else json_reply([row | {"cases": str(row["cases"])} for row in rows])
    )


def page_of(request, size=1000):
    number = int(request.query.get("page", 1))
    following = f"http://{request.headers['Host']}{request.path}?page={number + 1}"
    return ROWS[(number - 1) * size : number * size], following if number * size < len(ROWS) else None


def ukhsa(request):
    """Five rows a page, or up to 365 by page_size, which its links keep."""
    rows, following = page_of(request, min(int(request.query.get("page_size", 5)), 365))
    if following and "page_size" in request.query:
        following += f"&page_size={request.query['page_size']}"
    same = {"theme": "infectious_disease", "sub_theme": "respiratory", "topic": "Influenza", "metric": "casesByDay"}
    same |= {"geography_type": "Region", "metric_group": "cases", "stratum": "default", "sex": "all", "age": "all"}
    rows = [
        same
        | {"geography": row["region"], "geography_code": f"E1200{ord(row['region'])}", "date": row["date"]}
        | {"year": int(row["date"][:4]), "month": int(row["date"][5:7])}
        | {"epiweek": dt.date.fromisoformat(row["date"]).isocalendar().week}
        | {"metric_value": float(row["cases"]), "in_reporting_delay_period": False}
        for row in rows
    ]
    return json_reply({"count": len(ROWS), "next": following, "previous": None, "results": rows})


def link_header(request):
    rows, following = page_of(request)
    links = '</api?page=1>; rel="first"' + (f', <{following}>; rel="next"' if following else "")
    return Reply(as_csv(rows) if request.path.endswith("csv") else json.dumps(rows).encode(), headers={"Link": links})


def odata(request):
    start = int(request.query.get("$skiptoken", 0))
    more = {"@odata.nextLink": f"Cases?$skiptoken={start + 900}"} if start + 900 < len(ROWS) else {}
    return json_reply({"@odata.context": "$metadata#Cases", "value": ROWS[start : start + 900], **more})


def odata_2(request):
    rows, following = page_of(request)
    return json_reply({"d": {"results": rows, **({"__next": following} if following else {})}})


def arcgis(request):
    start = int(request.query.get("resultOffset", 0))
    features = [
        {"attributes": row | {"OBJECTID": n + 1, "date": 1615680000000 + n // 5 * 86400000}, "geometry": {"x": n % 5}}
        for n, row in list(enumerate(ROWS))[start : start + 1000]
    ]
    more = {"exceededTransferLimit": True} if start + 1000 < len(ROWS) else {}
    fields = [{"name": "date", "type": "esriFieldTypeDate"}]
    return json_reply({"objectIdFieldName": "OBJECTID", "fields": fields, "features": features, **more})


def ckan(request):
    """It links to a next page even from the last, may only estimate its total, and leaves a sort's ties to chance."""
    start, limit = int(request.query.get("offset", 0)), min(int(request.query.get("limit", 100)), 1000)
    rows = [row | {"_id": n + 1} for n, row in enumerate(ROWS)]
    random.Random(start).shuffle(rows)
    rows.sort(key=lambda row: [row[field] for field in request.query.get("sort", "_id").split(",")])
    estimated = "total_estimation_threshold" in request.query
    total = {"total": 900 if estimated else len(ROWS), "total_was_estimated": estimated}
    result = {
        "fields": [{"id": "_id", "type": "int"}],
        "records": rows[start : start + limit],
        "records_format": "objects",
        "limit": limit,
        "_links": {"start": request.path, "next": f"{request.path}?offset={start + limit}"},
        **({} if request.query.get("include_total") == "false" else total),
        **({"offset": start} if start else {}),
    }
    return json_reply({"help": "", "success": True, "result": result})


def dhis2(request):
    """50 records a page unless pageSize says otherwise. The tracker counts them only if totalPages is true."""
    number, size = int(request.query.get("page", 1)), int(request.query.get("pageSize", 50))
    rows, pager = ROWS[(number - 1) * size : number * size], {"page": number, "pageSize": size}
    if "tracker" not in request.path or request.query.get("totalPages") == "true":
        pager |= {"total": len(ROWS), "pageCount": -(-len(ROWS) // size)}
    if request.query.get("totalPages") == "false":
        pager = {"page": number, "pageSize": size, "isLastPage": number * size >= len(ROWS)}
    headers = [{"name": name, "column": name.title(), "hidden": False} for name in ROWS[0]]
    grid = {"headers": headers, "rows": [list(map(str, row.values())) for row in rows], "height": len(rows)}
    if "analytics" in request.path:
        return json_reply(grid | {"metaData": {"pager": pager, "items": {}}})
    return json_reply({"pager": pager, **({"listGrid": grid} if "sqlViews" in request.path else {"events": rows})})


def soda_3(request):
    """All rows, or page pageNumber of pageSize rows, with no word of any more."""
    number, size = int(request.query.get("pageNumber", 1)), int(request.query.get("pageSize", len(ROWS)))
    rows = ROWS[(number - 1) * size : number * size]
    body = as_csv(rows) if request.path.endswith("csv") else json.dumps(rows).encode()
    return Reply(body, headers={"X-SODA2-Fields": json.dumps(list(ROWS[0]))})


def numbered(request):
    return json_reply({"page": int(request.query.get("page", 1)), "total_pages": 3, "data": page_of(request)[0]})


@pytest.mark.parametrize(
    ("address", "service"),
    [
        (f"{SOCRATA}.json", socrata),
        (f"{SOCRATA}.csv", socrata),
        (f"{SOCRATA}.json?$limit=1200&$order=date", socrata),
        (f"{UKHSA}?page_size=200", ukhsa),
        ("/api", link_header),
        ("/api.csv", link_header),
        ("/odata/Cases", odata),
        ("/odata/Cases", odata_2),
        ("/FeatureServer/0/query?where=1%3D1&outFields=*&f=json", arcgis),
        ("/api/3/action/datastore_search?resource_id=r", ckan),
        ("/api/3/action/datastore_search?resource_id=r&include_total=false", ckan),
        ("/api/3/action/datastore_search?resource_id=r&total_estimation_threshold=500", ckan),
        ("/api/3/action/datastore_search?resource_id=r&sort=region", ckan),
        ("/api/tracker/events", dhis2),
        ("/api/tracker/events?pageSize=1000", dhis2),
        ("/api/tracker/events?pageSize=1150&totalPages=true", dhis2),
        ("/api/analytics/events/query/p?pageSize=900", dhis2),
        ("/api/analytics/events/query/p?pageSize=900&totalPages=false", dhis2),
        ("/api/sqlViews/v/data?pageSize=900", dhis2),
        (f"{SODA_3}.json", soda_3),
        (f"{SODA_3}.json?pageNumber=1&pageSize=10", soda_3),
        (f"{SODA_3}.csv?pageNumber=2&pageSize=1200", soda_3),
        ("/api", numbered),
    ],
)
def test_every_page_is_read(server, address, service):
    server.script(address.partition("?")[0], service)
    assert cells(read(fetch(server.url(address)).data)) == WHOLE


def test_ukhsa_is_asked_for_its_largest_pages(server):
    server.script(UKHSA, ukhsa)
    assert cells(read(fetch(server.url(UKHSA)).data)) == WHOLE
    assert len(server.requests) == 1 + 7


@pytest.mark.parametrize(
    ("header", "rows"),
    [
        ("</more>; REL=Next", 100),
        ('</more?fields=a;b,c>; rel="last next"', 100),
        ('</more>; crossorigin; title="page=2; of, <2>"; rel = "next"', 100),
        ('</other>; rel=next; anchor="/elsewhere", </more>; rel=next', 100),
        ('</more>; title="; rel=next"; rel=prev; rel=next', 50),
    ],
)
def test_link_headers_as_rfc_8288_allows_them(server, header, rows):
    server.script("/api", Reply(as_csv(ROWS[:50]), headers={"Link": header}))
    server.script("/more", as_csv(ROWS[50:100]))
    assert len(read(fetch(server.url("/api")).data).table) == rows


def test_like_cases_on_two_pages_are_no_overlap(server):
    cases = [{"onset": str(day(n))} for n in (0, 0, 1, 1, 1, 2)]
    server.script("/api", json_reply({"next": "?page=2", "results": cases[:3]}), json_reply({"results": cases[3:]}))
    assert list(read(fetch(server.url("/api")).data).table["count"]) == [2, 3, 1]


def test_a_short_socrata_reply_is_whole(server):
    server.script(f"{SOCRATA}.json", json_reply(ROWS[:999]))
    assert json.loads(fetch(server.url(f"{SOCRATA}.json")).data) == ROWS[:999]
    assert len(server.requests) == 1


def test_the_pages_are_kept_and_an_unchanged_first_one_proves_nothing(server, tmp_path):
    first = json_reply({"next": "?page=2", "results": ROWS[:50]}, etag='"same"')
    seconds = [json_reply({"next": None, "results": ROWS[50:end]}) for end in (100, 100, 150)]
    server.script("/api", *(reply for second in seconds for reply in (first, second)))
    store, dataset = RawStore(Layout(tmp_path), "flu"), Dataset(name="flu", source=server.url("/api"))
    one, same, grown = (Copies(dataset, store).newest() for _ in seconds)
    assert (len(one.counts.table), len(grown.counts.table)) == (100, 150)
    assert one.source.sha256 == same.source.sha256
    with zipfile.ZipFile(BytesIO(store.load(one.source.sha256))) as kept:
        assert [kept.read(name) for name in kept.namelist()] == [first.body, seconds[0].body]


@pytest.mark.parametrize(
    ("first", "second", "cause"),
    [
        ({"next": "?page=2"}, Reply(status=503), "HTTP 503"),
        ({"next": "?page=2"}, Reply(b"<html>Sign in</html>"), "page 2 holds no records"),
        ({"next": "?page=2", "count": 90}, json_reply({"results": ROWS[50:60]}), "90 records, but its pages hold 60"),
        ({"next": "?page=2", "count": 60}, json_reply({"results": ROWS[49:59]}), "on two pages"),
        ({"next_cursor": "abc"}, None, "gives no address"),
        ({"next": 2}, None, "gives no address"),
        ({"exceededTransferLimit": True}, None, "page 2 repeats an earlier one"),
        ({"exceededTransferLimit": True}, json_reply({"error": {"message": "Pagination is not supported."}}), "Pagin"),
    ],
)
def test_where_the_rest_cannot_be_had_nothing_is_read(server, first, second, cause):
    server.script("/api", *filter(None, [json_reply(first | {"results": ROWS[:50]}), second]))
    with pytest.raises(SourceError, match=cause):
        fetch(server.url("/api"))


@pytest.mark.parametrize(
    "said",
    [
        {"@odata.count": 90},
        {"__count": "90"},
        {"total": 90},
        {"count": 90},
        {"total_pages": 2},
        {"totalElements": 90},
        {"page": {"totalPages": 2, "number": 0}},
        {"last": False},
        {"meta": {"pagination": {"total_rows": 90}}},
        {"pageInfo": {"hasNextPage": True}},
        {"truncated": True},
        {"per_page": 50},
        {"page": 2, "pageCount": 2},
    ],
    ids=str,
)
def test_a_reply_that_says_it_is_a_part_is_refused_whether_fetched_or_saved(server, said):
    reply = json_reply(said | {"content": ROWS[:50]})
    server.script("/api", reply)
    with pytest.raises(SourceError, match="cannot be read whole"):
        fetch(server.url("/api"))
    assert "one page of a longer reply" in refusal(reply.body)


@pytest.mark.parametrize(
    "said",
    [{"total": 50}, {"total": sum(row["cases"] for row in ROWS[:50])}, {"page": 1, "pages": 1, "per_page": 50}],
    ids=["of records", "of cases", "one full page"],
)
def test_a_total_that_the_reply_holds_is_no_sign_of_more(server, said):
    server.script("/api", json_reply(said | {"data": ROWS[:50]}))
    assert len(read(fetch(server.url("/api")).data).table) == 50


@pytest.mark.parametrize("body", [json.dumps(ROWS[:50]).encode(), as_csv(ROWS[:50]), gzip.compress(as_csv(ROWS[:50]))])
@pytest.mark.parametrize(
    ("name", "part", "whole"),
    [
        ("X-Total-Count", "90", "50"),
        ("x-wp-totalpages", "2", "1"),
        ("X-Has-More", "true", "false"),
        ("Content-Range", "items 0-49/90", "items 0-49/50"),
        ("Content-Range", "50-99/*", "0-49/*"),
        ("Content-Range", "bytes 0-99/900000", "bytes 0-99/100"),
    ],
)
def test_a_header_that_says_it_is_a_part(server, body, name, part, whole):
    server.script("/api", Reply(body, headers={name: part}), Reply(body, headers={name: whole}))
    with pytest.raises(SourceError, match="cannot be read whole"):
        fetch(server.url("/api"))
    assert len(read(fetch(server.url("/api")).data).table) == 50


def test_delphi_epidata_is_read_unless_it_was_cut_short(server):
    def epidata(request):
        """Result 2, with the rows that fit, for a query that passes its limit."""
        first, last = map(int, request.query["time_values"].split("-"))
        rows = [
            {"geo_value": row["region"], "time_value": date, "value": float(row["cases"]), "stderr": None}
            for row in ROWS
            if first <= (date := int(row["date"].replace("-", ""))) <= last
        ]
        result, message = (2, "too many results, data truncated") if len(rows) > 1000 else (1, "success")
        return json_reply({"epidata": rows[:1000], "result": result, "message": message})

    server.script("/epidata/covidcast/", epidata)
    assert "Ask for fewer dates" in refusal(fetch(server.url("/epidata/covidcast/?time_values=20210101-20230101")).data)
    counts = read(fetch(server.url("/epidata/covidcast/?time_values=20210101-20210430")).data)
    assert cells(counts) == {key: count for key, count in WHOLE.items() if key[1] <= "2021-04-30"}


def test_a_soda_3_query_that_stops_at_its_limit_is_refused(server):
    server.script(f"{SODA_3}.json", json_reply(ROWS[:200]))
    with pytest.raises(SourceError, match="stops at 200 rows"):
        fetch(server.url(f"{SODA_3}.json?query=SELECT%20*%20LIMIT%20200"))


@pytest.mark.parametrize("by_redirect", [False, True])
def test_links_are_followed_only_on_the_same_host(server, by_redirect):
    with serve() as other:
        server.script("/api", json_reply({"next": "/moved" if by_redirect else other.url("/api"), "results": ROWS[:5]}))
        server.script("/moved", Reply(status=302, headers={"Location": other.url("/api")}))
        with pytest.raises(SourceError, match="another host"):
            fetch(server.url("/api"))
    assert other.requests == []


def test_endless_pages_stop_at_the_limit(server, monkeypatch):
    monkeypatch.setattr(limits, "MOST_PAGES", 4)
    server.script("/api", lambda request: json_reply(dict(zip(("results", "next"), page_of(request, 5), strict=True))))
    with pytest.raises(SourceError, match="limit of 4 pages"):
        fetch(server.url("/api"))
    assert len(server.requests) == 4


def test_a_saved_first_page_is_refused():
    assert "one page of a longer reply" in refusal(json.dumps({"next": "/api?page=2", "results": ROWS[:50]}))


@pytest.mark.parametrize(
    ("packed", "headers"),
    [
        (gzip.compress(series().encode()), {"Content-Encoding": "gzip"}),
        (zlib.compress(series().encode()), {"Content-Encoding": "deflate"}),
        (gzip.compress(series().encode()), {}),
    ],
    ids=["gzip", "deflate", "a .gz file"],
)
def test_a_compressed_reply_of_no_stated_length_must_reach_its_end(server, packed, headers):
    cut = Reply(packed, headers=headers, declare_length=False, cut_after=len(packed) - 10)
    server.script("/once", cut, Reply(packed, headers=headers, declare_length=False))
    assert cells(read(fetch(server.url("/once")).data)) == cells(read(series()))
    server.script("/always", cut)
    with pytest.raises(SourceError, match=r"cut short. \(Tried 4 times"):
        fetch(server.url("/always"))
