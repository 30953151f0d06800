"""Errors that S3 documents, given by a relay in front of a real server."""

import pytest

from rtcore import Lake, LakeError
from rtcore.lake.verify import verify
from tests.support.lakes import layout_of, write_run
from tests.support.relay import relay


def error(request, status, code):
    body = f"<Error><Code>{code}</Code><Message>...</Message></Error>".encode() * (request.method != "HEAD")
    return status, [("Content-Length", str(len(body)))], body


@pytest.mark.parametrize(
    ("status", "code", "where"), [(400, "RequestTimeout", "/"), (409, "ConditionalRequestConflict", "/.work/")]
)
def test_a_passing_fault_of_a_write_is_tried_again(project, status, code, where):
    failed = set()

    def answer(request):
        if request.method == "PUT" and where in request.path and request.path not in failed:
            failed.add(request.path)
            return error(request, status, code)
        return request.deliver()

    with relay(answer):
        write_run(project)
    verdict = verify(layout_of(project))
    assert failed and (verdict.problems, verdict.published) == ([], 1)


def test_an_object_that_is_deleted_during_its_write_is_an_error(project):
    write_run(project)

    def answer(request):
        if not request.publishes():
            return request.deliver()
        client = layout.root.client
        client.delete([request.path.split("/", 2)[2].replace("%3D", "=")])
        return error(request, 404, "NoSuchKey")

    layout = layout_of(project)
    with relay(answer), pytest.raises(LakeError, match="deleted while it was being written"):
        write_run(project)


@pytest.mark.parametrize(
    ("status", "code", "fix"), [(403, "RequestTimeTooSkewed", "clock"), (400, "ExpiredToken", "Renew the credentials")]
)
def test_the_true_cause_is_named_though_a_head_request_gives_none(project, bucket, status, code, fix):
    with relay(lambda request: error(request, status, code)):
        for use in (lambda: Lake(bucket), lambda: write_run(project)):
            with pytest.raises(LakeError, match=f"{code}.*{fix}"):
                use()
