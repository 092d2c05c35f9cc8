"""What can go wrong."""


class SignwalkError(Exception):
    """Match on `code`, which is stable; `message` is for people.

    `place` is the faulty part of a refused job. `status` and `request_id` are those of the HTTP reply, if there was one.
    """

    def __init__(
        self,
        code: str,
        message: str,
        place: str | None = None,
        status: int | None = None,
        request_id: str | None = None,
    ) -> None:
        super().__init__(code, message)
        self.code, self.message, self.place = code, message, place
        self.status, self.request_id = status, request_id

    def __str__(self) -> str:
        return f"{self.message} ({self.code})"


class InputError(SignwalkError, ValueError):
    """The problem or an option was refused, by the service or before it was sent."""


class ServiceError(SignwalkError):
    """The service refused a request for another reason, such as a wrong key or a queue that stayed full."""


class JobError(SignwalkError):
    """The job failed, or was cancelled before it had an answer."""


class Unreachable(SignwalkError):
    """No reply came, even after the retries."""
