"""Has aiokafka drop any connection on which a request goes unanswered.

It keeps one if the request was for metadata, or if the caller gave up first, and then asks on it again and again.
"""

from typing import Any

from aiokafka import conn


class _Connection(conn.AIOKafkaConnection):  # type: ignore[misc]
    def send(self, request: Any, expect_response: bool = True) -> Any:
        answer = super().send(request, expect_response)
        if expect_response:
            self._loop.call_later(self._request_timeout, self._hang_up_if_unanswered, self._requests[-1][0])
        return answer

    def _hang_up_if_unanswered(self, correlation_id: int) -> None:
        if any(awaited == correlation_id for awaited, *_ in self._requests):
            self.close(reason=conn.CloseReason.CONNECTION_TIMEOUT)


def install() -> None:
    conn.AIOKafkaConnection = _Connection
