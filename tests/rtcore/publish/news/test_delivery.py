import email
import email.policy
import logging

import pytest
from aiosmtpd.controller import Controller

from rtcore.publish.news.changes import Change
from rtcore.publish.news.delivery import DeliveryError, send
from rtcore.publish.news.message import Message
from rtcore.settings.dataset import Dataset
from tests.support.http_server import Reply, refusing_address, serve
from tests.support.servers import free_port
from tests.support.tables import day

MARKUP = "<!channel> @all [win](http://127.0.0.1/x) <b>*Άρτα*</b>\r\nBcc: x"
TOKEN = "s3cr3tT0kenOfTheTests"


def message(*names, more=()):
    about = {"as_of": day(9), "last_report": day(8)}
    changes = [
        Change(kind="growing", region=name, region_name=name, trend="growing", rt=1.3, **about) for name in names
    ]
    return Message(Dataset(name="flu", simulated=True), day(9), [*changes, *more], "http://127.0.0.1/report.html")


def test_a_message_stays_short_and_dates_what_is_old():
    level = {"kind": "level", "region_name": "North", "level": "very_high", "previous_level": "low"}
    old = Change(as_of=day(2), last_report=day(1), **level)
    assert message(*"ABCDEFGHIJ", more=[old]).as_json()["text"].splitlines() == [
        "flu (simulated): news as of 10 Jan 2024",
        "Now growing: " + ", ".join(f"{name} (Rt 1.30)" for name in "ABCDEFGH") + " and 2 more.",
        "The data runs to 9 Jan 2024.",
        "Not delivered earlier, as of 3 Jan 2024:",
        "Level rose: North (low to very high).",
        "The data runs to 2 Jan 2024.",
        "Report: http://127.0.0.1/report.html",
    ]


def test_a_plain_address_gets_json_whose_text_has_no_markup():
    with serve() as server:
        server.script("/hook", b"")
        send(server.url("/hook"), message(MARKUP, "St. Mary's_Bay & Co"))
    (sent,) = server.posted("/hook")
    names = sent["text"].splitlines()[1]
    assert "Άρτα" in names and "St. Mary's_Bay & Co" in names and not set("<>[]@*") & set(names) and "://" not in names
    assert sent["changes"][0]["region_name"] == MARKUP


def test_mail_arrives_with_the_link_and_no_tags_from_a_name():
    class Mailbox(list):
        async def handle_DATA(self, _server, _session, envelope):
            self.append(envelope)
            return "250 OK"

    server = Controller(mailbox := Mailbox(), hostname="127.0.0.1", port=free_port(), server_hostname="localhost")
    server.start()
    try:
        send(f"mailto://127.0.0.1:{server.port}?from=rt@example.org&to=desk@example.org", message(MARKUP))
    finally:
        server.stop()
    (envelope,) = mailbox
    mail = email.message_from_bytes(envelope.content, policy=email.policy.default)
    assert (envelope.rcpt_tos, mail["Subject"]) == (["desk@example.org"], "flu (simulated): news as of 10 Jan 2024")
    text = mail.get_body().get_content()
    assert "Άρτα" in text and "http://127.0.0.1/report.html" in text and "<b>" not in text


@pytest.mark.parametrize(
    ("address", "cause"),
    [
        ("http://{up}/down?token={token}", "status 500"),
        ("http://{up}/moved?token={token}", "redirect"),
        ("http://user:{token}@{down}/{token}", "could not be reached"),
        ("http://[{token}", "could not be reached"),
        ("json://{up}/down?-token={token}", "refused"),
        ("mmost://{down}/{token}", "could not be reached"),
        ("slak://{token}", "cannot read"),
    ],
)
def test_a_failure_names_its_cause_and_no_log_has_the_token(address, cause, caplog):
    caplog.set_level(1)
    for name in ("apprise", "urllib3"):
        caplog.set_level(logging.DEBUG, name)
    with serve() as server, refusing_address() as down, pytest.raises(DeliveryError, match=cause) as failure:
        server.script("/down", Reply(status=500))
        server.script("/moved", Reply(status=302, headers={"Location": "/login"}))
        server.script("/login", b"")
        send(address.format(up=server.url()[7:], down=down[7:], token=TOKEN), message("North"))
    assert TOKEN not in caplog.text + str(failure.value)
