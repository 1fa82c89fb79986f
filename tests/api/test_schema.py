"""Schemathesis over every operation. CMU_TEST_EXAMPLES=200 makes a long run of it."""

import os
import re

import pytest
import schemathesis
from django.core import signals
from django.core.wsgi import get_wsgi_application
from django.db import close_old_connections, transaction
from drf_spectacular.drainage import GENERATOR_STATS
from drf_spectacular.validation import validate_schema
from hypothesis import HealthCheck, Phase, given, settings
from hypothesis import strategies as st
from schemathesis import GenerationMode
from schemathesis.checks import not_a_server_error
from schemathesis.core.failures import FailureGroup
from schemathesis.specs.openapi.checks import (
    content_type_conformance,
    response_schema_conformance,
    status_code_conformance,
)

from accounts.devices import enrol_device
from api.reference import openapi

EXAMPLES = int(os.environ.get("CMU_TEST_EXAMPLES", "3"))
ONLY = os.environ.get("CMU_TEST_OPERATIONS", "")
CHECKS = [
    not_a_server_error,
    status_code_conformance,
    content_type_conformance,
    response_schema_conformance,
]


def test_the_schema_is_valid_and_leaves_nothing_to_guess(client):
    openapi.cache_clear()
    GENERATOR_STATS.reset()
    validate_schema(client.get("/api/v1/schema/").json())
    assert [*GENERATOR_STATS._warn_cache, *GENERATOR_STATS._error_cache] == []


def test_an_address_that_fits_no_route_is_refused_in_json(db, client):
    response = client.get("/api/v1/alarms/-1/")
    assert (response.status_code, response.json()) == (404, {"detail": "Not Found."})


@pytest.fixture
def application():
    """Without the closing of connections, which would end the test's transaction."""
    around_a_request = (signals.request_started, signals.request_finished)
    for signal in around_a_request:
        signal.disconnect(close_old_connections)
    yield get_wsgi_application()
    for signal in around_a_request:
        signal.connect(close_old_connections)


def fuzz(operation, railway, headers):
    places = re.findall(r"([^{}]*)\{(\w+)\}", operation.path)
    real = {
        name: st.sampled_from(railway.values_after(before, operation.path))
        for before, name in places
    }
    takes_station = any(parameter.name == "station" for parameter in operation.query)
    cases = operation.as_strategy()
    if EXAMPLES > 10:  # requests that break the schema are slow to make
        cases |= operation.as_strategy(GenerationMode.NEGATIVE)

    @settings(
        max_examples=EXAMPLES, phases=[Phase.generate], suppress_health_check=list(HealthCheck)
    )
    @given(cases, st.fixed_dictionaries(real), st.sampled_from([True, True, True, False]))
    def run(case, named, aim_at_something):
        if aim_at_something:
            case.path_parameters = named
            if takes_station and isinstance(case.query, dict):
                case.query["station"] = "XKR"
            if isinstance(case.body, dict) and "station" in case.body:
                case.body["station"] = "XKR"
        with transaction.atomic():
            response = case.call(headers=headers)
            transaction.set_rollback(True)
        case.validate_response(response, checks=CHECKS)

    run()


@pytest.mark.timeout(180 + 10 * EXAMPLES)
def test_no_request_gets_a_500_or_an_answer_outside_the_schema(
    railway, administrator, application, no_network, settings
):
    settings.API_REQUESTS_PER_MINUTE = 10**9
    headers = {"Authorization": f"Token {enrol_device(administrator, 'a', '', stay=True)[1]}"}
    schema = schemathesis.openapi.from_wsgi("/api/v1/schema/", application)
    schema.config.generation.update(with_security_parameters=False)
    faults = []
    for found in schema.get_all_operations():
        operation = found.ok()
        if not re.search(ONLY, operation.label):
            continue
        try:
            fuzz(operation, railway, headers)
        except (FailureGroup, Exception) as fault:
            faults.append(f"{operation.label}: {fault}")
    if faults:
        pytest.fail("\n\n".join(faults), pytrace=False)
