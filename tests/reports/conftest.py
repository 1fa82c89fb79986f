import pytest


@pytest.fixture
def report(api_for, administrator):
    """report("exceptions", ...): each part's rows by its key, or the bytes of another format."""
    api = api_for(administrator)

    def make(kind, **query):
        answer = api.get(
            f"/api/v1/reports/{kind}/", {"from": "2026-03-04", "to": "2026-03-04", **query}
        )
        assert answer.status_code == 200, answer.content
        if "format" in query:
            return answer.content
        return {part["key"]: part["rows"] for part in answer.json()["parts"]}

    return make
