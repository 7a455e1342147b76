"""The real client against the stand-in. Whole jobs are tested in tests/jobs."""

import traceback

import pytest
from qiskit import QuantumCircuit
from qiskit_ibm_runtime import Sampler

from qwcircuits.errors import InputError
from qwcircuits.hardware.checks import Sampling, check_job
from qwcircuits.hardware.device import as_device
from qwcircuits.hardware.gate_set import gate_set
from qwcircuits.hardware.ibm import Client, NotSent, Unconfirmed
from qwcircuits.hardware.routing import route
from tests.hardware.circuits import measured
from tests.hardware.stand_in import CRN, TOKEN, program_of


def prepared(client, name="ibm_small", fractional=False):
    """A circuit that reads 011, by way of a two-qubit phase."""
    circuit = QuantumCircuit(3)
    circuit.x(0)
    circuit.h(1)
    circuit.cp(1.0, 0, 1)
    circuit.p(3.141592653589793 - 1.0, 1)
    circuit.h(1)
    backend = client.backend(name, 3, fractional)
    device = as_device(backend)
    circuit = route(measured(circuit), gate_set(device, fractional), 0).circuit
    check_job([circuit], device, Sampling())
    return circuit, backend


@pytest.mark.parametrize(
    ("options", "fractional", "shots"),
    [
        ({}, False, 100),
        ({"decoupling": True}, False, 100),
        ({"twirling": True, "decoupling": True}, False, 128),
        ({"twirling": True}, True, 128),
    ],
)
def test_sampling_options_keep_the_answer(ibm, options, fractional, shots):
    client, sampling = Client.connect(), Sampling(100, **options)
    circuit, backend = prepared(client, "ibm_fractional", fractional)
    job_id = client.send([circuit], sampling, ["tag"], backend)
    assert client.counts(job_id, [["meas"]]) == [{"011": shots}]
    assert sampling.executions == shots
    sent = program_of(ibm.jobs[job_id]).items[0]
    assert ("rzz" in sent.circuit.count_ops()) == fractional
    assert ("delay" in sent.circuit.count_ops()) == sampling.decoupling
    assert hasattr(sent, "samplex") == sampling.twirling


def test_the_bare_client_would_double_a_job(ibm):
    circuit, backend = prepared(Client.connect())
    ibm.on_submit = lambda job: 502 if len(ibm.jobs) == 1 else None
    Sampler(backend).run([circuit], shots=10)
    assert len(ibm.jobs) == 2


@pytest.mark.parametrize("answer", [502, 503, 408, "drop"])
def test_an_unclear_answer_is_never_retried(ibm, answer):
    client = Client.connect()
    circuit, backend = prepared(client)
    ibm.on_submit = lambda job: answer
    with pytest.raises(Unconfirmed):
        client.send([circuit], Sampling(), ["tag"], backend)
    assert ibm.submissions == 1
    assert client.find("tag", CRN) == list(ibm.jobs)
    assert client.find("other", CRN) == []


@pytest.mark.parametrize("status", [400, 401, 429])
def test_a_refusal_is_clear_and_carries_no_token(ibm, status):
    client = Client.connect()
    circuit, backend = prepared(client)
    ibm.refuse = status
    with pytest.raises(NotSent, match="Upstream said no") as caught:
        client.send([circuit], Sampling(), ["tag"], backend)
    text = "".join(traceback.format_exception(caught.value))
    assert TOKEN not in text
    assert "eyJ" not in text
    assert ibm.submissions == 1


def test_choosing_a_device(ibm):
    client = Client.connect()
    assert client.backend("least-busy", 5, False).name == "ibm_fractional"
    assert client.backend("least-busy", 6, True).name == "ibm_small"
    with pytest.raises(InputError, match=r"no device called 'ibm_mars'.*ibm_small \(16 qubits\)"):
        client.backend("ibm_mars", 1, False)
    with pytest.raises(InputError, match="no device online with 500 qubits"):
        client.backend("least-busy", 500, False)


def test_a_bad_token(ibm, caplog):
    ibm.save_account(token="expired-dummy-key")
    with pytest.raises(InputError, match="token is wrong or has expired") as caught:
        Client.connect()
    assert "expired-dummy-key" not in "".join(traceback.format_exception(caught.value))
    assert "expired-dummy-key" not in caplog.text


def test_the_clients_own_warnings_and_logs_carry_no_token(ibm, caplog):
    client = Client.connect()
    ibm.faults = {"token": 400, "configuration": 403}
    with pytest.raises(InputError):
        client.backend("ibm_small", 1, False)
    client.service._active_api_client._session.auth.tm.expire_time = 0
    with pytest.warns(UserWarning, match="access token") as warned:
        client.find("tag", CRN)
    for text in (caplog.text, " ".join(str(each.message) for each in warned)):
        assert "No, [token]" in text
        assert TOKEN not in text


def test_no_account(ibm):
    with pytest.raises(InputError, match="No IBM Quantum account called 'other'"):
        Client.connect("other")
    with pytest.raises(InputError, match=r"\(elsewhere\) is not a valid instance"):
        Client.connect(instance="elsewhere")
    ibm.delete_account()
    with pytest.raises(InputError, match=r"No IBM Quantum account is saved.*save_account"):
        Client.connect()
