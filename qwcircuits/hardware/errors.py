"""The error of a job that did not give results."""


class JobError(RuntimeError):
    """A job failed, was cancelled, is not done yet, or could not be sent or reached."""
