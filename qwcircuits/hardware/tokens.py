"""Keeping tokens out of errors, warnings and logs, where a server may have echoed them."""

import logging
import os
import re
import warnings
from collections.abc import Iterator
from contextlib import contextmanager, suppress
from typing import Any

from qiskit_ibm_runtime import QiskitRuntimeService

_CREDENTIAL = re.compile(r"(?i:\b(?:bearer|apikey)[ =]+)[\w.~+/=-]{8,}|\beyJ[\w-]+\.[\w-]+\.[\w-]*")
_QUOTING_LOGGER = "qiskit_ibm_runtime.qiskit_runtime_service"


def saved_tokens() -> dict[str, str]:
    """The token of each saved account, by its name."""
    with suppress(Exception):  # a damaged account file is reported on logging in
        return {name: each["token"] for name, each in QiskitRuntimeService.saved_accounts().items()}
    return {}


def scrubbed(cause: object, token: str | None = None) -> str:
    """The text of an error as one short sentence, without any API key or access token."""
    text = _masked(str(getattr(cause, "message", None) or cause), token)
    return " ".join(text.split())[:600].rstrip(".") + "."


@contextmanager
def without_tokens(token: str | None = None) -> Iterator[None]:
    """Mask what the client warns of and logs: both quote answers that it then carries on from."""
    show, logger = warnings.showwarning, logging.getLogger(_QUOTING_LOGGER)

    def show_masked(message: Warning | str, *args: Any, **kwargs: Any) -> None:
        show(_masked(str(message), token), *args, **kwargs)

    def mask(record: logging.LogRecord) -> bool:
        record.msg, record.args = _masked(record.getMessage(), token), ()
        return True

    warnings.showwarning = show_masked
    logger.addFilter(mask)
    try:
        yield
    finally:
        logger.removeFilter(mask)
        warnings.showwarning = show


def _masked(text: str, token: str | None) -> str:
    known = [token] if token else saved_tokens().values()
    for secret in filter(None, [*known, os.environ.get("QISKIT_IBM_TOKEN")]):
        text = text.replace(str(secret), "[token]")
    return _CREDENTIAL.sub("[token]", text)
