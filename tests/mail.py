"""A mail server on loopback."""

from email import message_from_bytes, policy

from aiosmtpd.controller import Controller

from tests.postgres import free_port


class MailServer:
    def __init__(self):
        self.messages, self.refusing, self.port = [], False, free_port()
        self.url = f"mailto://127.0.0.1:{self.port}?from=followup@plant.example&to=sis@plant.example"
        self._controller = Controller(self, hostname="127.0.0.1", port=self.port, ready_timeout=60)
        self.start, self.stop = self._controller.start, self._controller.stop

    async def handle_DATA(self, server, session, envelope):
        if self.refusing:
            return "451 Try again later"
        self.messages.append(message_from_bytes(envelope.content, policy=policy.default))
        return "250 OK"

    @property
    def subjects(self):
        return [message["Subject"] for message in self.messages]

    def last(self):
        return self.messages[-1].get_body(["plain"]).get_content()
