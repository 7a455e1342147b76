"""What a user sees: help, lines that fit, early refusals, and runs with no gates."""

import json
import shlex

import pytest
import typer.main

import qwcircuits as qw
from qwcircuits.cli import foresight, main
from qwcircuits.cli.app import app
from qwcircuits.cli.help import examples_of
from qwcircuits.cli.report import WIDTH, table
from qwcircuits.compiler import pipeline
from tests.emulation.circuits import calls

COMMANDS = typer.main.get_command(app).commands


def run(command, capsys, status=0):
    assert main(shlex.split(command)) == status
    return capsys.readouterr()


@pytest.fixture(autouse=True)
def real_width(isolated, monkeypatch):
    monkeypatch.setattr("qwcircuits.cli.report.WIDTH", WIDTH)


@pytest.fixture
def no_compiler(monkeypatch):
    monkeypatch.setattr("qwcircuits.compiler.construction.Construction.build", None)


@pytest.mark.parametrize("name", COMMANDS)
def test_help_fits_names_no_python_type_and_ends_with_examples(name, capsys):
    text = run(f"{name} --help", capsys).out
    assert "<list" not in text and max(map(len, text.splitlines())) <= 100
    assert text.rstrip().endswith(examples_of(COMMANDS[name])[-1])
    assert ("--cost-only  " in text) <= ("\nSimulation:\n" in text)


@pytest.mark.parametrize("name", COMMANDS["jobs"].commands)
def test_the_help_of_each_job_command_ends_with_an_example(name, capsys):
    assert f"qwcircuits jobs {name} " in run(f"jobs {name} --help", capsys).out.splitlines()[-1]


@pytest.mark.slow
@pytest.mark.parametrize("line", [line for c in COMMANDS.values() for line in examples_of(c)])
def test_the_examples_of_the_help_run(line, capsys, tmp_path, monkeypatch):
    monkeypatch.chdir(tmp_path)
    run(line.removeprefix("qwcircuits "), capsys)


@pytest.mark.parametrize(
    ("command", "status"),
    [
        ("grover --size 2^200 --mark 1 --cost-only", 0),
        pytest.param("grover --size 2^900 --mark 2^899 --cost-only", 0, marks=pytest.mark.slow),
        ("scaling --vary n=40,45 -- grover --size 2^{n} --mark 1", 0),
        ("walk petersen --coin fourier --start 0 --steps 1", 0),
        ("walk nowhere", 2),
    ],
)
def test_lines_stay_within_100_columns(command, status, capsys):
    shown = run(command, capsys, status)
    assert max(map(len, (shown.out + shown.err).splitlines())) <= 100


@pytest.mark.slow
def test_huge_counts_are_short_in_text_and_exact_in_json(capsys):
    command = "grover --size 2^200 --mark 1 --cost-only"
    cost = json.loads(run(f"{command} --json", capsys).out)["cost"]
    assert cost["toffoli"] == 790 * 995610453248924340922087778488
    assert " 7.9e32 " in run(command, capsys).out


def test_a_large_run_compiles_once_and_json_keeps_every_basis(capsys, monkeypatch):
    monkeypatch.setattr("qwcircuits.cli.sections._MOST_OPS_COMPARED", 10)
    command = "search torus:4x4 --mark 1,1"
    assert "clifford+t" in run(f"{command} --cost-only", capsys).out
    assert len(json.loads(run(f"{command} --json", capsys).out)["cost_by_basis"]) == 3
    built = calls(monkeypatch, pipeline, "_candidates")
    text = run(command, capsys).out
    assert len(built) == 1 and "clifford+t" not in text and "--cost-only" in text


def test_a_wide_table_keeps_every_cell():
    lines = table([("n", *"abcdefghij"), (1, *range(10**13, 10**13 + 10))])
    assert max(map(len, lines)) <= 100 and "".join(lines).count("10,000,000,000,00") == 10


def test_the_reference_builds_no_circuit_and_says_so(capsys, no_compiler, tmp_path):
    command = f"search torus:16x16 --mark 3,5 --engine reference --plot {tmp_path}/p.png"
    data = json.loads(run(f"{command} --json", capsys).out)
    assert data["result"]["success_probability"] == pytest.approx(0.255936, abs=1e-6)
    assert "No gates ran" in data["notes"][-1] and "cost" not in data and data["answer"] == [3, 5]
    assert (tmp_path / "p.png").exists()
    assert "needs a circuit" in run(f"{command} --cost-only", capsys, 2).err


@pytest.mark.parametrize(
    "command",
    [
        "distinct " + ",".join(map(str, range(38))),
        "grover --size 2^60 --mark 1",
        "search hypercube:50 --mark 1",
    ],
    ids=lambda command: command.split()[0],
)
def test_what_cannot_fit_is_refused_before_compiling(command, capsys, no_compiler):
    assert "--cost-only" in run(command, capsys, 2).err


def test_a_long_run_says_so_first(capsys, monkeypatch):
    def warning(problem):
        return foresight.long_run_warning(qw.compile(problem).compiled)

    assert "hours" in warning(qw.SpatialSearch(qw.CoinedWalk(qw.Torus(4096, 4096)), (1, 1)))
    assert warning(qw.SpatialSearch(qw.CoinedWalk(qw.Torus(64, 64)), (1, 1))) is None
    assert warning(qw.Evolution(qw.CoinedWalk(qw.Cycle(2**40)), steps=100, start=0)) is None
    monkeypatch.setattr(foresight, "_LONG_SECONDS", 1e-9)
    assert "Ctrl-C" in run("grover --size 8 --mark 5", capsys).err


@pytest.mark.slow
def test_an_estimate_is_shown_with_its_assumptions(capsys, tmp_path):
    command = f"grover --size 64 --mark 5 --estimate --hardware majorana --report {tmp_path}/r.html"
    found = json.loads(run(f"{command} --json", capsys).out)["estimate"]
    wanted = qw.estimate(qw.compile(qw.Grover(qw.Oracle.marked(64, [5]))), hardware="majorana")
    assert found["physical_qubits"] == wanted.physical_qubits
    assert "floquet code" in (tmp_path / "r.html").read_text("utf-8")
    assert "No estimate" in run("grover --size 2^200 --mark 1 --cost-only --estimate", capsys).out
