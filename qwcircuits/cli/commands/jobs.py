"""The command `jobs`: the device jobs that were submitted from this computer."""

import math
from collections.abc import Iterable
from numbers import Real
from pathlib import Path
from typing import TYPE_CHECKING, Annotated

import typer
from typer import Argument, Option

from qwcircuits.cli import device_sections as sections
from qwcircuits.cli.help import Command, Group
from qwcircuits.cli.report import Report, table
from qwcircuits.cli.sections import absorbed_lines, outcome_text
from qwcircuits.errors import InputError, JobError

if TYPE_CHECKING:
    from qwcircuits.devices.jobs.record import Experiment, Record
    from qwcircuits.hardware.ibm import Client

app = typer.Typer(cls=Group, rich_markup_mode=None)

Name = Annotated[str, Argument(help="A job's tag or IBM id, a unique part of one, or `last`.")]
Json = Annotated[bool, Option("--json", help="Print one JSON object.")]
Offline = Annotated[bool, Option("--offline", help="Do not ask IBM for the latest status.")]


@app.callback(invoke_without_command=True)
def overview(context: typer.Context, offline: Offline = False, json: Json = False) -> Report | None:
    """List, show, fetch and cancel the jobs that were submitted to IBM.

    Examples:
        qwcircuits jobs list --offline
    """
    return None if context.invoked_subcommand else list_jobs(offline, json)


@app.command("list", cls=Command)
def list_jobs(offline: Offline = False, json: Json = False) -> Report:
    """List the jobs, oldest first.

    Examples:
        qwcircuits jobs list --offline
    """
    from qwcircuits.devices.jobs import recovery, store

    report = Report(json)
    records, unread = store.read_all() if offline else recovery.read_all()
    faults = [str(fault) for fault in unread.values()]
    faults += [] if offline else _refresh(records)
    rows = [(r.tag, _when(r), r.device, _status(r), _title(r)) for r in records]
    lines = table([("job", "submitted (UTC)", "device", "status", "problem"), *rows])
    report.section(
        *(lines if records else [f"There are no jobs in {store.folder()}. --submit makes one."]),
        jobs=[sections.record_to_json(record) for record in records],
    )
    report.note(*faults)
    return report


@app.command(cls=Command)
def show(name: Name, offline: Offline = False, json: Json = False) -> Report:
    """Show a job's status and what was sent.

    Examples:
        qwcircuits jobs show last --offline
    """
    from qwcircuits.devices.jobs import recovery, store
    from qwcircuits.devices.jobs.tracking import Tracker

    report, record = Report(json), store.find(name) if offline else recovery.find(name)
    faults = [] if offline else _refresh([record])
    last = _last(record)
    rows = {
        "status": _status(record),
        "submitted": f"{_when(record)} UTC",
        "device": record.device,
        "instance": record.instance,
        "IBM job": ", ".join(record.job_ids) or "none",
        "problem": _title(record),
        "shots": f"{record.sampling['shots']:,}",
        "qubits": sections.qubits_text(last.physical_qubits),
        "estimated fidelity": sections.fidelity_text(last.prediction["fidelity"]),
        "record": store.path_of(record.tag),
    }
    report.section(f"Job {record.tag}", *sections.pairs(rows), job=sections.record_to_json(record))
    report.section(*(Tracker(record).explain(s) for s in record.submissions if s.status != "done"))
    report.note(*faults)
    return report


@app.command(cls=Command)
def fetch(
    name: Name,
    timeout: Annotated[float | None, Option(help="The most seconds to wait.")] = None,
    mitigate: Annotated[bool | None, Option(help="Undo readout errors.")] = None,
    postselect: Annotated[bool | None, Option(help="Keep only clean shots.")] = None,
    json: Json = False,
) -> Report:
    """Wait for a job and show its results. Once fetched, they need no connection.

    Examples:
        qwcircuits jobs fetch last --timeout 600
    """
    from qwcircuits.devices.job import load_job

    report, job = Report(json), load_job(name)
    report.section(f"Job {job.tag}: {_title(job.record)}")
    with sections.job_failures(report):
        sections.collect(report, job, timeout, mitigate, postselect)
    return report


@app.command(cls=Command)
def cancel(name: Name, json: Json = False) -> Report:
    """Cancel a job that has not finished.

    Examples:
        qwcircuits jobs cancel last
    """
    from qwcircuits.devices.job import load_job
    from qwcircuits.devices.jobs import recovery

    report = Report(json)
    with sections.job_failures(report):
        try:
            job = load_job(name)
        except recovery.Unrecoverable as lost:
            kept = recovery.give_up(lost.path)
            report.section(f"Gave up {lost.path.stem}. Its damaged record is now {kept}.", job=None)
            return report
        job.cancel()
    done = "IBM had already deleted" if job.record.status == "deleted" else "Cancelled"
    report.section(f"{done} {job.tag}.", job=sections.record_to_json(job.record))
    report.note(*filter(None, [job.not_stored]))
    return report


@app.command(cls=Command)
def decode(
    circuit: Annotated[Path, Argument(help="The .qasm or .qpy file that --out wrote.")],
    counts: Annotated[Path, Argument(help='A JSON file such as {"0101": 12, "0111": 3}.')],
    json: Json = False,
) -> Report:
    """Decode the counts of a saved circuit that was run elsewhere.

    Examples:
        qwcircuits jobs decode walk.qasm counts.json
    """
    from qwcircuits.execution.export import decode_counts
    from qwcircuits.formats.text import naming, parse_json, read_text
    from qwcircuits.hardware.mitigation import frequencies
    from qwcircuits.models.readout import label_to_json

    text = read_text(counts)
    with naming(counts):
        given = parse_json(text)
        weights = list(given.values()) if isinstance(given, dict) else []
        if not all(isinstance(w, Real) and 0 <= float(w) < math.inf for w in weights) or not any(
            weights
        ):
            raise InputError('These are not counts; give JSON such as {"0101": 12, "0111": 3}.')
    decoded = decode_counts(circuit, given)
    shares = frequencies(decoded).probabilities
    outcomes = sorted(decoded, key=lambda outcome: -decoded[outcome])
    rows = [(outcome_text(o), decoded[o], f"{shares[o]:.4f}") for o in outcomes]
    report = Report(json)
    report.section(
        *table([("outcome", "count", "share"), *rows]),
        *absorbed_lines([weight / sum(weights) for weight in decoded.absorbed], places=4),
        counts=[[label_to_json(outcome), decoded[outcome]] for outcome in outcomes],
        absorbed=decoded.absorbed,
    )
    return report


def _refresh(records: Iterable["Record"]) -> list[str]:
    """Update what is pending. If IBM cannot be asked, say so and keep the stored status."""
    from qwcircuits.devices.jobs.record import PENDING, SOUGHT
    from qwcircuits.devices.jobs.tracking import Tracker

    clients: dict[tuple[str | None, str], Client] = {}
    faults = []
    for record in records:
        if any(each.status in (*PENDING, *SOUGHT, "empty") for each in record.submissions):
            login = (record.account, record.instance)
            tracker = Tracker(record, clients.get(login))
            try:
                tracker.refresh()
                clients[login] = tracker.client
            except (JobError, InputError) as error:
                faults.append(f"A status is as last seen. {error}")
    return list(dict.fromkeys(faults))


def _status(record: "Record") -> str:
    return "fetched" if record.status == "done" and not record.is_open else record.status


def _when(record: "Record") -> str:
    return record.created[:16].replace("T", " ")


def _last(record: "Record") -> "Experiment":
    """The last circuit that is known. A recovered batch may lack some."""
    return next((run for run in reversed(record.experiments) if run.problem), record.experiments[0])


def _title(record: "Record") -> str:
    settings, count = _last(record).problem, len(record.experiments)
    parts = [str(settings[key]) for key in ("problem", "graph") if key in settings]
    parts += [f"{key} = {settings[key]}" for key in sections.LENGTHS if key in settings]
    return ", ".join(parts) + (f" (series of {count})" if count > 1 else "")
